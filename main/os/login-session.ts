import fs from 'node:fs';
import { fireSystemTrigger } from '../engine/surroundings.js';
import type { Services } from '../host/services.js';

/* Tells one login from the next, in the same way whether the app, `serve` or a timer's `run-due` asks. */

export interface Login {
  boot: string;
  /** The desktop session; empty where there is none, or it cannot be seen from here. */
  session: string;
}

function read(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

const field = (text: string, name: string): string => new RegExp(`^${name}=(.*)$`, 'm').exec(text)?.[1] ?? '';

/** From logind's files, which a timer can read though it is outside the session. An ssh login is not a desktop. */
export function linuxSession(logind = '/run/systemd', env = process.env): string {
  const user = read(`${logind}/users/${process.getuid?.()}`);
  if (!user) return /^(tty|unspecified)$/.test(env.XDG_SESSION_TYPE ?? '') ? '' : (env.XDG_SESSION_ID ?? '');
  const id = field(user, 'DISPLAY');
  return id && /^(x11|wayland|mir)$/.test(field(read(`${logind}/sessions/${id}`), 'TYPE')) ? id : '';
}

/** Each macOS login has a `loginwindow` process of its own. Reads `ps -o pid=,lstart=,comm=`. */
export const parseLoginWindow = (output: string): string =>
  /^ *(\d+ .+?) +\/\S*\/loginwindow$/m.exec(output)?.[1] ?? '';

async function currentLogin(): Promise<Login> {
  if (process.platform === 'linux')
    return { boot: read('/proc/sys/kernel/random/boot_id').trim(), session: linuxSession() };
  const { attempt, windowsTool } = await import('./exec.js');
  if (process.platform === 'win32') {
    const { stdout } = await attempt([windowsTool('whoami.exe'), '/logonid']);
    return { boot: '', session: /S-1-5-5-[\d-]+/.exec(stdout)?.[0] ?? '' };
  }
  const { stdout } = await attempt([
    '/bin/ps',
    '-xww',
    '-U',
    String(process.getuid?.()),
    '-o',
    'pid=,lstart=,comm=',
  ]);
  return { boot: '', session: parseLoginWindow(stdout) };
}

/** A start without a desktop counts as a login, for `@reboot`. The first desktop after it is then the same one. */
export function compareLogins(last: Login | undefined, now: Login): 'same' | 'continued' | 'new' {
  if (last?.boot !== now.boot) return 'new';
  if (!now.session || now.session === last.session) return 'same';
  return last.session ? 'new' : 'continued';
}

/** Fires the `on: login` jobs, unless that was done for this login. */
export async function noteLogin({ engine, store }: Services): Promise<void> {
  const now = await currentLogin();
  const [boot, session = ''] = store.getMeta('lastLogin')?.split('\n') ?? [];
  const verdict = compareLogins(boot === undefined ? undefined : { boot, session }, now);
  if (verdict === 'same') return;
  await engine.submit((turn) => {
    turn.store.setMeta('lastLogin', `${now.boot}\n${now.session}`);
    if (verdict === 'new') fireSystemTrigger(turn, 'login');
  });
}
