import { setTimeout as delay } from 'node:timers/promises';
import { shell } from 'electron';
import { logged } from '../base/own-log.js';

const OPENS_WITHIN_MS = 1000;

/** Opens a link in the browser. Any other scheme could start a program, so it is ignored. */
export function openLink(url: string): void {
  if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol))
    shell.openExternal(new URL(url).href).catch(logged('opening a link'));
}

/** Gives what went wrong, or nothing. On Linux, Electron never answers once it has started the program. */
export const openPath = (file: string): Promise<string> =>
  Promise.race([shell.openPath(file), delay(OPENS_WITHIN_MS, '')]);
