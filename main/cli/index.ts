import '../base/plain-files.js';
import { type Command, CommanderError } from 'commander';
import { LullError, messageOf } from '../base/errors.js';
import { closeSession } from './context.js';
import { ALL, helpWords, showOnly } from './help.js';
import { warn } from './output.js';
import { declare, defined, newProgram } from './program.js';
import { COMMAND_GROUPS, COMMANDS } from './registry.js';

const BAD_INPUT = 2;

/** These are in the plain `--help`. */
const COMMON =
  /^(new|open|status|ls|why|logs|doctor|add|queue|edit|rm|import|run|cancel|snooze|pause|resume|history|alerts|apply|restore|recover|settings|os)$/;

function declareAll(program: Command, showsAll: boolean): void {
  for (const [heading, commands] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(`${heading}:`);
    for (const [name, [summary]] of Object.entries(commands)) declare(program, name, summary);
  }
  showOnly(program, {
    subcommandTerm: (command) => command.name(),
    visibleCommands: ({ commands }) => commands.filter((command) => showsAll || COMMON.test(command.name())),
  });
  program.addHelpText(
    'after',
    `\nA command's flags and examples: lull help COMMAND${showsAll ? '' : `\nAll commands: lull help ${ALL}`}`,
  );
}

async function main(args: string[]): Promise<void> {
  const program = newProgram();
  const asked = args.find((arg) => !arg.startsWith('-') && arg !== 'help') ?? '';
  // Only the command that was asked for is loaded.
  if (Object.hasOwn(COMMANDS, asked)) await defined(COMMANDS, asked, program);
  else declareAll(program, helpWords(args)[0] === ALL);
  if (args[0] === 'help' && [ALL, ''].includes(asked)) program.help();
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
