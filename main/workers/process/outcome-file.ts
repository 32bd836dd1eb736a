import fs from 'node:fs';
import { MAX_DATA_BYTES } from '../../base/data.js';
import { decodeText } from '../../base/text-file.js';

/* `$LULL_OUTCOME`, to which work adds lines of the form KEY=VALUE. */

export const OUTCOME_KEYS = ['retryAt', 'nextAt', 'warning', 'news'] as const;
export type OutcomeKey = (typeof OUTCOME_KEYS)[number];

export type OutcomeLines = Record<OutcomeKey | 'unknown', string[]>;

/** The text of a file that work may have left for Lull. Throws an error that says what is wrong with it. */
export async function readLeftFile(file: string, name: string): Promise<string | undefined> {
  const stat = fs.statSync(file, { throwIfNoEntry: false });
  if (!stat) return undefined;
  if (!stat.isFile()) throw new Error(`${name} is not a plain file`);
  if (stat.size > MAX_DATA_BYTES + 2) throw new Error(`${name} is larger than 1 MiB`);
  return decodeText(fs.readFileSync(file), name);
}

export function parseOutcomeLines(text: string): OutcomeLines {
  const lines: OutcomeLines = { retryAt: [], nextAt: [], warning: [], news: [], unknown: [] };
  for (const line of text.split('\n').filter((one) => one.trim())) {
    const at = line.indexOf('=');
    const typed = line.slice(0, Math.max(0, at)).trim().toLowerCase();
    const key = OUTCOME_KEYS.find((one) => one.toLowerCase() === typed);
    lines[key ?? 'unknown'].push((key ? line.slice(at + 1) : line).trim());
  }
  return lines;
}
