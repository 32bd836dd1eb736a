import fs from 'node:fs';
import path from 'node:path';
import { isObject } from '../base/data.js';
import { LullError, codeOf, messageOf } from '../base/errors.js';

/* The file that names each secret and says where it is. Where there is no keyring, it holds the value too. */

/** The place of each, by its id, or by that place until its id is known. */
export type Repositories = Record<string, string>;

/** What is known of a secret that is a backup's password. */
export type Notes = {
  opens?: Repositories;
  /** It is an earlier value of that secret. */
  replacedBy?: string;
};

/** `stamp` is new whenever the secret is set again, and tells nothing of its value. */
export type Entry = ({ receipt: string } | { value: string }) & Notes & { stamp?: string };

const isEntry = (entry: unknown): entry is Entry =>
  isObject(entry) && typeof ('value' in entry ? entry.value : entry.receipt) === 'string';

export const secretsIn = (home: string): string => path.join(home, 'secrets.json');

export function readLedger(file: string): Map<string, Entry> {
  let content: unknown;
  try {
    content = JSON.parse(fs.readFileSync(file, 'utf8'));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return new Map();
    // The parser's own message would quote the file.
    if (!(error instanceof SyntaxError))
      throw new LullError('failed', `cannot read ${file}: ${messageOf(error)}`);
  }
  if (!isObject(content) || !Object.values(content).every(isEntry))
    throw new LullError('failed', `${file} is damaged; repair it, or remove it and set the secrets again`);
  return new Map(Object.entries(content as Record<string, Entry>));
}

/** Replaces the file whole, readable by the user alone. */
export function writeLedger(file: string, entries: Map<string, Entry>): void {
  const draft = `${file}.new`;
  try {
    fs.rmSync(draft, { force: true });
    const text = `${JSON.stringify(Object.fromEntries(entries), null, 2)}\n`;
    fs.writeFileSync(draft, text, { mode: 0o600, flag: 'wx', flush: true });
    fs.renameSync(draft, file);
  } catch (error) {
    throw new LullError('failed', `cannot write ${file}: ${messageOf(error)}`);
  }
}
