import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { logged, loggedUnlessMissing } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import type { Environment } from '../environment.js';
import type { UserSession } from '../platform.js';
import type { Bus } from './dbus.js';

/* A scheduler starts Lull outside the desktop session, or before it. Notifications, the keyring and jobs need the way in. */

const NAMES = [
  ...['DBUS_SESSION_BUS_ADDRESS', 'DBUS_SYSTEM_BUS_ADDRESS', 'XDG_RUNTIME_DIR', 'SSH_AUTH_SOCK'],
  ...['DISPLAY', 'WAYLAND_DISPLAY', 'XAUTHORITY', 'XDG_CURRENT_DESKTOP'],
];
/** How long a desktop gets from the login until it has a display. */
const DESKTOP_START = 30 * SECOND;

const hasDisplay = (env: NodeJS.ProcessEnv): boolean => Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);

const variablesOf = (env: NodeJS.ProcessEnv): Environment =>
  Object.fromEntries(NAMES.flatMap((name) => (env[name] ? [[name, env[name]]] : [])));

/** The variables that lead into a desktop, if `env` is inside one. A bus is no sign of that: systemd always has one. */
const desktopVariables = (env: NodeJS.ProcessEnv = process.env): Environment | undefined =>
  env.DBUS_SESSION_BUS_ADDRESS && hasDisplay(env) ? variablesOf(env) : undefined;

const parseEntries = (entries: string[]): Environment =>
  Object.fromEntries(entries.map((entry) => entry.split(/=(.*)/s, 2))) as Environment;

/** Without systemd the bus has a new address at each login, which only the session's own processes know. */
function* ofOwnProcesses(): Generator<Environment | undefined> {
  const newestFirst = fs.readdirSync('/proc').map(Number).filter(Boolean).reverse();
  for (const pid of newestFirst) {
    try {
      if (fs.statSync(`/proc/${pid}`).uid !== process.getuid?.()) continue;
      const env = parseEntries(fs.readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0'));
      if (env.HOME === process.env.HOME) yield desktopVariables(env);
    } catch {
      // It has ended meanwhile.
    }
  }
}

function* candidates(lastSeen: Environment | undefined): Generator<Environment | undefined> {
  yield lastSeen;
  yield* ofOwnProcesses();
  const runtime = process.env.XDG_RUNTIME_DIR ?? `/run/user/${process.getuid?.()}`;
  yield { XDG_RUNTIME_DIR: runtime, DBUS_SESSION_BUS_ADDRESS: `unix:path=${runtime}/bus` };
}

/** A desktop hands its variables to systemd once it is up. One that never does is found by its processes. */
async function joinFromBus(bus: Bus): Promise<boolean> {
  const manager = 'org.freedesktop.systemd1';
  const { Environment: entries = [] } = await bus
    .properties(manager, '/org/freedesktop/systemd1', `${manager}.Manager`)
    .catch((): Record<string, unknown> => ({}));
  const handedOver = parseEntries(entries as string[]);
  const found = hasDisplay(handedOver) ? variablesOf(handedOver) : [...ofOwnProcesses()].find(Boolean);
  Object.assign(process.env, found);
  return found !== undefined;
}

/** systemd starts Lull at the login, a few seconds before the desktop. */
async function awaitDesktop(): Promise<void> {
  const since = Number(field(read(`/run/systemd/sessions/${linuxSession()}`), 'REALTIME')) / 1000;
  if (!since) return;
  const bus = new (await import('./dbus.js')).Bus('session');
  while (!(await joinFromBus(bus)) && Math.abs(Date.now() - since) < DESKTOP_START) await delay(SECOND / 2);
  bus.close();
}

/** Adds the variables of the user's desktop to this process, where it has none and there is a desktop. */
async function joinDesktop(lastSeen: Environment | undefined): Promise<void> {
  if (process.env.DBUS_SESSION_BUS_ADDRESS) return hasDisplay(process.env) ? undefined : awaitDesktop();
  const { Bus } = await import('./dbus.js');
  const tried = new Set<string | undefined>();
  for (const variables of candidates(lastSeen)) {
    if (!variables || tried.has(variables.DBUS_SESSION_BUS_ADDRESS)) continue;
    tried.add(variables.DBUS_SESSION_BUS_ADDRESS);
    const bus = new Bus('session', variables);
    const answers = await bus.hasOwner('org.freedesktop.DBus').catch(logged('asking the session bus', false));
    bus.close();
    if (answers) return void Object.assign(process.env, { ...variables, ...process.env });
  }
}

function read(file: string): string {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch (error) {
    loggedUnlessMissing('reading the id of this boot')(error);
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

export const linuxUserSession: UserSession = {
  isCostly: false,
  current: () =>
    Promise.resolve({ boot: read('/proc/sys/kernel/random/boot_id').trim(), session: linuxSession() }),
  variables: desktopVariables,
  join: joinDesktop,
};
