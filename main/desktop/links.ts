import { shell } from 'electron';

/** Opens a link in the browser. Any other scheme could start a program, so it is ignored. */
export function openLink(url: string): void {
  if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol))
    shell.openExternal(new URL(url).href).catch(() => undefined);
}
