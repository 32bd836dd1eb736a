import { regExpWord } from '../../base/quote.js';
import type { Setup } from './setup.js';

/* Moves the paths of a set-up from the old user's home and disks to the new one's. */

export interface NewHome {
  home: string;
  user: string;
}

/** The keys whose text a shell reads. */
const SHELL_LINES = ['command', 'check', 'where'];
const IS_PLAIN_WORD = /^[\p{L}\d/._-]+$/u;

/** A whole path, and not the end of a longer one, or a folder on a server. */
const asPath = (folder: string): RegExp =>
  new RegExp(String.raw`(?<![\w./:~-])${regExpWord(folder)}(?![\p{L}\d_.-])`, 'gu');

function movesOf({ homes, user }: Pick<Setup, 'homes' | 'user'>, to: NewHome): [from: string, to: string][] {
  const ofDisks = ['/media/', '/run/media/'].map((folder): [string, string] => [
    folder + user,
    folder + to.user,
  ]);
  return [...homes.map((home): [string, string] => [home, to.home]), ...ofDisks].filter(
    ([from, into]) => from !== into && from !== '/',
  );
}

/** Gives a function that moves each path in a value, also in its keys. A shell line stays where a path would need quotes. */
export function pathMover(setup: Pick<Setup, 'homes' | 'user'>, to: NewHome) {
  const moves = movesOf(setup, to);
  function moveText(text: string, isShellLine: boolean): string {
    const usable = moves.filter(([, into]) => !isShellLine || IS_PLAIN_WORD.test(into));
    if (!usable.length) return text;
    const any = new RegExp(usable.map(([from]) => asPath(from).source).join('|'), 'gu');
    return text.replace(any, (found) => usable.find(([from]) => from === found)?.[1] ?? found);
  }
  return function move<T>(value: T, key = ''): T {
    if (typeof value === 'string') {
      if (key === 'password') return value;
      const parts = key.endsWith('PATH') && !value.includes('\\') ? value.split(':') : [value];
      return parts.map((part) => moveText(part, SHELL_LINES.includes(key))).join(':') as T;
    }
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((entry: unknown) => move(entry)) as T;
    return Object.fromEntries(
      Object.entries(value).map(([name, entry]) => [moveText(name, false), move(entry, name)]),
    ) as T;
  };
}

/** The old home, if a value still names it. */
export const oldHomeIn = (
  value: unknown,
  { homes }: Pick<Setup, 'homes'>,
  { home }: NewHome,
): string | undefined =>
  homes.find(
    (old) =>
      old !== home && old !== '/' && asPath(JSON.stringify(old).slice(1, -1)).test(JSON.stringify(value)),
  );
