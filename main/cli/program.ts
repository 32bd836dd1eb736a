import { Command } from 'commander';
import { VERSION } from '../base/version.js';
import { warn } from './output.js';
import { write } from './stdout.js';

export const newProgram = (): Command =>
  new Command('lull')
    .description('Runs your background jobs at the right moment, and tells you how it went.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      writeOut: write,
      outputError: (message) => warn(message.replace(/^error: /, '').trimEnd()),
    });

/** `commands` is for the few that describe all the others. */
type Definition = { default: (command: Command, commands: Commands) => void };
export type Commands = Record<string, [summary: string, load: () => Promise<Definition>]>;

export const declare = (program: Command, name: string, summary: string): Command =>
  program.command(name).description(summary).option('--json', 'print JSON');

/** Loads one command, with its arguments and options. */
export async function defined(commands: Commands, name: string, program = newProgram()): Promise<Command> {
  const [summary = '', load] = commands[name] ?? [];
  const command = declare(program, name, summary);
  (await load?.())?.default(command, commands);
  return command;
}
