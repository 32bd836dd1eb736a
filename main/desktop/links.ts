import { shell } from 'electron';
import { logged } from '../base/own-log.js';

/** Opens a link in the browser. Any other scheme could start a program, so it is ignored. */
export function openLink(url: string): void {
  if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol))
    shell.openExternal(new URL(url).href).catch(logged('opening a link'));
}
