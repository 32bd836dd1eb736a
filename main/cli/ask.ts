import readline from 'node:readline';
import { Writable } from 'node:stream';
import { LullError } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { currentPlatform } from '../platform/current.js';
import { plain } from './output.js';

/* Questions for the person at the terminal. They go to stderr, so that stdout stays the answer. */

let input: NodeJS.ReadStream | undefined;
const keyboard = (): NodeJS.ReadStream =>
  (input ??= (!process.stdin.isTTY && currentPlatform.openConsoleInput?.()) || process.stdin);

export const hasKeyboard = (): boolean => Boolean(keyboard().isTTY);
export const isInteractive = (): boolean => hasKeyboard() && Boolean(process.stderr.isTTY);

/** The person has ended the input, as with Ctrl-C. */
export class NoAnswer extends LullError {}

function answerFrom(terminal: readline.Interface): Promise<string> {
  return new Promise<string>((resolve, reject) => {
    terminal.on('line', resolve).on('close', () => reject(new NoAnswer('failed', 'nothing was stored')));
  }).finally(() => terminal.close());
}

export function ask(question: string): Promise<string> {
  const terminal = readline.createInterface({
    input: keyboard(),
    output: process.stderr,
    prompt: plain(question),
  });
  terminal.prompt();
  return answerFrom(terminal);
}

/** Reads a line without showing it. */
export function askHidden(question: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = readline.createInterface({ input: keyboard(), output: nowhere, terminal: true });
  process.stderr.write(question);
  return answerFrom(terminal).finally(() => process.stderr.write('\n'));
}

export async function confirm(question: string, usual: boolean): Promise<boolean> {
  for (;;) {
    const answer = (await ask(`${question} ${usual ? '[Y/n]' : '[y/N]'} `)).trim();
    if (/^(y|yes|n|no|)$/i.test(answer)) return answer ? /^y/i.test(answer) : usual;
  }
}

export const say = (...lines: string[]) =>
  process.stderr.write(lines.map((line) => `${plain(line)}\n`).join(''));

export const passwordFromStdin = async (): Promise<string> => (await readTextFile('-')).replace(/\r?\n$/, '');
