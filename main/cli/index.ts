import '../base/plain-files.js';
import { type Command, CommanderError } from 'commander';
import { LullError, messageOf } from '../base/errors.js';
import { closeSession } from './context.js';
import { warn } from './output.js';
import { declare, defined, newProgram } from './program.js';
import { COMMAND_GROUPS, COMMANDS } from './registry.js';

const BAD_INPUT = 2;

function declareAll(program: Command): void {
  for (const [heading, commands] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(`${heading}:`);
    for (const [name, [summary]] of Object.entries(commands)) declare(program, name, summary);
  }
  program.helpCommand('help [command]', "show a command's options and examples");
}

async function main(args: string[]): Promise<void> {
  const program = newProgram();
  const asked = args.find((arg) => !arg.startsWith('-') && arg !== 'help') ?? '';
  // Only the command that was asked for is loaded.
  if (Object.hasOwn(COMMANDS, asked)) await defined(COMMANDS, asked, program);
  else declareAll(program);
  // `lull --json ls` means what `lull ls --json` does.
  const [first, second, ...rest] = args;
  await program.parseAsync(first === '--json' && second ? [second, first, ...rest] : args, { from: 'user' });
}

function report(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
    return;
  }
  warn(messageOf(error));
  process.exitCode =
    error instanceof LullError && (error.code === 'bad-input' || error.code === 'not-found') ? BAD_INPUT : 1;
}

main(process.argv.slice(2)).catch(report).then(closeSession).catch(report);
