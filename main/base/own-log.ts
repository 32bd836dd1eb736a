import { codeOf, messageOf } from './errors.js';

/* Lull's own log. Any part may write to it; the process that owns the store says where the lines go. */

export type Level = 'info' | 'warn' | 'error';
export type LogSink = (level: Level, text: string) => void;

let sink: LogSink | undefined;

/** Returns a function that takes the sink away again. */
export function logTo(next: LogSink): () => void {
  sink = next;
  return () => void (sink === next && (sink = undefined));
}

export const logLine = (text: string, level: Level = 'info'): void => sink?.(level, text);

/** For an error after which Lull goes on. `doing` says what failed, as in "reading the battery". */
export function logError(doing: string, error: unknown): void {
  const code = codeOf(error);
  const message = messageOf(error);
  logLine(`${doing}: ${message}${code && !message.includes(code) ? ` (${code})` : ''}`, 'warn');
}

/** For `promise.catch(…)`: logs the error, and gives `fallback` in its place. */
export function logged(doing: string): (error: unknown) => undefined;
export function logged<T>(doing: string, fallback: T): (error: unknown) => T;
export function logged<T>(doing: string, fallback?: T): (error: unknown) => T | undefined {
  return (error) => {
    logError(doing, error);
    return fallback;
  };
}

/** The same where a file that is not there is an answer, and no error. */
export function loggedUnlessMissing(doing: string): (error: unknown) => undefined;
export function loggedUnlessMissing<T>(doing: string, fallback: T): (error: unknown) => T;
export function loggedUnlessMissing<T>(doing: string, fallback?: T): (error: unknown) => T | undefined {
  return (error) =>
    codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH' ? fallback : logged(doing, fallback)(error);
}
