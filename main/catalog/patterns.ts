import { badInput, messageOf } from '../base/errors.js';

/* The regular expressions of `match`. */

/** Of several that match, the first here wins. */
export const MATCH_KINDS = ['fatal', 'retry', 'failure', 'warning'] as const;
export type MatchKind = (typeof MATCH_KINDS)[number];
export type Patterns = { [K in MatchKind]?: string[] };

/** The kinds of work whose output is their own. */
export const MATCHED_KINDS = ['command', 'script', 'steps'];

const MAX_PATTERN = 1000;

/** Takes JavaScript's syntax, and also `(?i)` at the start and `(?P<name>…)`, as Go and Python have them. */
export function compilePattern(pattern: string): RegExp {
  if (pattern.length > MAX_PATTERN) throw badInput(`must be at most ${MAX_PATTERN} characters long`);
  const source = pattern.replace(/^\(\?i\)/, '').replaceAll('(?P<', '(?<');
  try {
    return new RegExp(source, pattern.startsWith('(?i)') ? 'i' : '');
  } catch (error) {
    throw badInput(`is not a regular expression: ${messageOf(error).split(': ').at(-1)?.toLowerCase()}`);
  }
}
