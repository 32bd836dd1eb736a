/* A name for a command, from the word that a person would call it by. */

const MAX_LENGTH = 60;
/** Commands that only prepare or guard the real one. */
const PRELUDES = /^(cd|test|\[\[?|sleep|source|\.|export|set|umask|command|if|fi|mkdir)$/;
/** Programs that run another, and the words that are theirs. */
const WRAPPERS =
  /^(then|do|exec|env|nice|ionice|nohup|sudo|time|timeout|flock|chronic|setsid|-.*|\d+\w?|.*\.lock)$/;
const INTERPRETERS = /^((ba|da|z|k)?sh|python[\d.]*|node|perl|ruby|php[\d.]*|run-parts)$/;

const baseName = (word: string): string => word.split('/').findLast(Boolean) ?? '';

function wordsOf(command: string): string[] {
  const words = command.match(/"[^"]*"|'[^']*'|[^\s"'(){}]+/g) ?? [];
  return words.filter((word) => !/^\w+=/.test(word)).map((word) => baseName(word.replace(/["']/g, '')));
}

export function nameFor(command: string, otherwise = 'cron-job'): string {
  const parts = command
    .slice(0, 2000)
    .split(/&&|\|\||[;|]/)
    .map(wordsOf);
  const words = parts.find(([first]) => first && !PRELUDES.test(first)) ?? parts[0] ?? [];
  const start = words.findIndex((word) => !WRAPPERS.test(word) && !INTERPRETERS.test(word));
  const [program = '', argument = ''] = words.slice(Math.max(0, start));
  // "git fetch" and "restic backup" say more than the program alone.
  const name = [
    program.replace(/(?<=.)\.(sh|bash|py|js|pl|rb|php)$/, ''),
    /^[a-z]{2,15}$/.test(argument) ? argument : '',
  ]
    .join(' ')
    .normalize('NFC')
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}._]*/gu)
    ?.join('-');
  return name ? [...name].slice(0, MAX_LENGTH).join('') : otherwise;
}

/** Hands out names that are not yet taken, by numbering them. */
export function uniqueNames(taken: Iterable<string>): (name: string) => string {
  const used = new Set(taken);
  const lastNumber = new Map<string, number>();
  return (name) => {
    let unique = name;
    let number = lastNumber.get(name) ?? 1;
    while (used.has(unique)) unique = `${name}-${++number}`;
    used.add(unique);
    lastNumber.set(name, number);
    return unique;
  };
}
