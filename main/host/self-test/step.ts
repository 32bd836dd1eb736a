import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../base/errors.js';
import { MINUTE } from '../../base/units.js';
import type { SelfTestStep } from '../../contract/self-test.js';

/** Long enough for a slow machine, and for cron, which looks once a minute. */
export const STEP_TIMEOUT = 3 * MINUTE;
const POLL_MS = 100;

/** This computer has no such thing to test. */
export class Skipped extends Error {}

export function insist(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Error(otherwise);
}

/** Counts looks, not the clock's time, so that a sleep or a set clock is no failure. */
export async function until<T>(
  look: () => T | Promise<T>,
  otherwise: string,
  { signal, timeoutMs = STEP_TIMEOUT }: { signal?: AbortSignal; timeoutMs?: number } = {},
): Promise<NonNullable<T>> {
  for (let left = timeoutMs; left > 0; left -= POLL_MS) {
    const found = await look();
    if (found) return found;
    await delay(POLL_MS, undefined, { signal });
  }
  throw new Error(otherwise);
}

const wholeWord = (name: string): RegExp =>
  new RegExp(`(?<![\\p{L}\\d])${name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}(?![\\p{L}\\d])`, 'giu');

/** An error may quote a path, the user's name or the computer's. `home` is Lull's folder. */
function withoutNames(message: string, home: string): string {
  const { USER, LOGNAME, USERNAME, USERDOMAIN } = process.env;
  const names = [
    [home, 'LULL_HOME'],
    [os.homedir(), '~'],
    ...[os.hostname(), os.hostname().split('.')[0], USERDOMAIN].map((name) => [name, 'COMPUTER']),
    ...[USER, LOGNAME, USERNAME, os.homedir().split(/[\\/]/).at(-1)].map((name) => [name, 'USER']),
  ];
  return names.reduce(
    (text, [name = '', standIn = '']) => (name.length > 1 ? text.replace(wholeWord(name), standIn) : text),
    message,
  );
}

/** `perform` says in Lull's own words what it has seen work, or throws. */
export async function takeStep(
  name: string,
  home: string,
  perform: () => Promise<string>,
): Promise<SelfTestStep> {
  try {
    return { name, result: 'passed', message: await perform() };
  } catch (error) {
    if (error instanceof Skipped) return { name, result: 'skipped', message: error.message };
    return { name, result: 'failed', message: withoutNames(messageOf(error), home) };
  }
}
