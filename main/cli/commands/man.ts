import type { Command } from 'commander';
import { VERSION } from '../../base/version.js';
import { examples, examplesOf } from '../context.js';
import { type Commands, defined, newProgram } from '../program.js';
import { write } from '../stdout.js';

const SPECIAL: Partial<Record<string, string>> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '`': '\\(ga',
  '~': '\\(ti',
  '^': '\\(ha',
  '"': '\\(dq',
};

const roff = (text: string): string =>
  text
    .replace(
      /[\\'`~^"-]|[^ -~]/gu,
      (one) => SPECIAL[one] ?? `\\[u${one.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`,
    )
    .replace(/^\./, '\\&.');

const item = (term: string, words: string): string[] => ['.TP', `\\fB${roff(term)}\\fR`, roff(words)];

function section(command: Command): string[] {
  const summary = command.description();
  return [
    `.SS "lull ${roff(`${command.name()} ${command.usage()}`)}"`,
    roff(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.`),
    ...command.registeredArguments.flatMap((one) =>
      one.description ? item(one.name(), one.description) : [],
    ),
    ...command.options.flatMap((one) =>
      one.hidden || one.long === '--json' ? [] : item(one.flags, one.description),
    ),
    ...(examplesOf(command).length ? ['.PP', '.EX', ...examplesOf(command).map(roff), '.EE'] : []),
  ];
}

/** The page is made of the commands' own help, so the two cannot differ. */
async function manual(commands: Commands): Promise<string[]> {
  const all = await Promise.all(Object.keys(commands).map((name) => defined(commands, name)));
  return [
    `.TH LULL 1 "" "Lull ${VERSION}" "User Commands"`,
    '.nh',
    '.ad l',
    '.SH NAME',
    'lull \\- run background jobs at the right moment',
    '.SH SYNOPSIS',
    '\\fBlull\\fR \\fIcommand\\fR [\\fB\\-\\-json\\fR] [\\fIoptions\\fR] [\\fIarguments\\fR]',
    '.SH DESCRIPTION',
    roff(newProgram().description()),
    'Commands talk to the running app, and open the store themselves where there is none.',
    '.SH COMMANDS',
    ...all.flatMap(section),
    '.SH ENVIRONMENT',
    ...item('LULL_HOME', "The folder of all of Lull's files."),
    ...item('VISUAL, EDITOR', 'The editor for "lull edit".'),
    '.SH "EXIT STATUS"',
    '0 is success, 1 a failed job or operation, and 2 bad input.',
    '.SH "SEE ALSO"',
    '\\fBcrontab\\fR(5), \\fBsystemd.time\\fR(7)',
  ];
}

export default function man(command: Command, commands: Commands): void {
  examples(command, 'lull man | man -l -').action(async () => {
    write(`${(await manual(commands)).join('\n')}\n`);
  });
}
