/* A command as one line for the shell, and as a list of words. Both ways are only for typing and for showing. */

export const joinWords = (words: string[]): string =>
  words
    .map((word) => (/^[\w@%+=:,./~-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');

const QUOTED = /'([^']*)'|"([^"$`\\]*)"|\\(['" ])/g;
const WORD = new RegExp(`(?:${QUOTED.source}|\\S)+`, 'g');

/** A line that needs the shell, as for a pipe or a variable, keeps the one that it has. */
export function splitWords(line: string, shell: string[] = ['sh']): string[] {
  if (/[|&;<>()$`*?"'\n#]|^\s*\w+=/.test(line.trim().replace(QUOTED, '')))
    return [...shell.filter((word) => word !== '-c'), '-c', line];
  const words = [...line.matchAll(WORD)].map(([word]) => word.replace(QUOTED, '$1$2$3'));
  return words.length ? words : [''];
}

/** The way back, for words that hand a line to a shell. */
export function shellLineIn(words: string[]): { shell: string[]; line: string } | undefined {
  const shell = words.slice(0, -2);
  const isShell = /(^|\/)(ba|da|z|k|fi)?sh$/.test(shell[0] ?? '') && words.at(-2) === '-c';
  return isShell ? { shell, line: words.at(-1) ?? '' } : undefined;
}
