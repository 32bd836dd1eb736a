/* One word of a command line, as each format wants it, so that a path stays a path whatever is in it. */

const isPlain = (word: string): boolean => /^[\w./:=+-]+$/.test(word);

export const shellWord = (word: string): string =>
  isPlain(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/** cron reads `%` before the shell does. Crons disagree on a doubled backslash, so the shell makes each one. */
export const cronWord = (word: string): string =>
  word
    .split('\\')
    .map((part) => shellWord(part).replaceAll('%', '\\%'))
    .join(`"$(printf '\\134')"`);

/** For an argument in `ExecStart`; the program's own path follows other rules. */
export const systemdWord = (word: string): string =>
  isPlain(word) ? word : `"${word.replace(/["\\]/g, '\\$&').replace(/[%$]/g, '$&$&')}"`;

/** For `Exec` in a desktop entry, which is unescaped twice: as a value, and then as a command line. */
export const desktopWord = (word: string): string =>
  isPlain(word)
    ? word
    : `"${word.replace(/["`$\\]/g, '\\$&')}"`.replaceAll('\\', '\\\\').replaceAll('%', '%%');

/** As a Windows program splits its command line: backslashes are special only before a quote. */
export const windowsWord = (word: string): string =>
  /^[\w./:=+\\-]+$/.test(word) ? word : `"${word.replace(/(\\*)"/g, '$1$1\\"').replace(/(\\+)$/, '$1$1')}"`;

/** Also for the body of a Linux notification, which daemons read as markup. */
export const xmlText = (text: string): string =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** For a regular expression, outside a class of characters. */
export const regExpWord = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
