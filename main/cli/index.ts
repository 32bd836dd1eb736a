import { Command, CommanderError } from 'commander';
import { LullError, codeOf, messageOf } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import { closeSession } from './context.js';
import { warn } from './output.js';
import { COMMANDS } from './registry.js';

const BAD_INPUT = 2;

async function main(args: string[]): Promise<void> {
  const program = new Command('lull')
    .description('Runs your background jobs at the right moment, and tells you how it went.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (message) => warn(message.replace(/^error: /, '').trimEnd()) });
  const asked = args.find((arg) => !arg.startsWith('-') && arg !== 'help') ?? '';
  const known = Object.hasOwn(COMMANDS, asked);
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    if (known && name !== asked) continue;
    const command = program.command(name).description(summary).option('--json', 'print JSON');
    // Only the command that was asked for is loaded.
    if (known) (await load()).default(command);
  }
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

// `lull logs x | head` closes the pipe early, which is no error.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

main(process.argv.slice(2)).catch(report).then(closeSession).catch(report);
