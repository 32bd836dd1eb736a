/* A command as one line for the shell, and as a list of words. Both ways are only for typing and for showing. */

export const joinWords = (words: string[]): string =>
  words
    .map((word) => (/^[\w@%+=:,./~-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');

const QUOTED = /'([^']*)'|"([^"$`\\]*)"|\\(['" ])/g;
const WORD = new RegExp(`(?:${QUOTED.source}|\\S)+`, 'g');

/** A line that needs the shell, as for a pipe or a variable, keeps one. */
export function splitWords(line: string): string[] {
  if (/[|&;<>()$`*?"'\n#]|^\s*\w+=/.test(line.trim().replace(QUOTED, ''))) return ['sh', '-c', line];
  const words = [...line.matchAll(WORD)].map(([word]) => word.replace(QUOTED, '$1$2$3'));
  return words.length ? words : [''];
}
