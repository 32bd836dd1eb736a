import fs from 'node:fs';
import type { Environment } from '../environment.js';
import type { UserSession } from '../platform.js';

/* cron starts Lull outside the desktop session. Notifications, the keyring and many jobs need the way back in. */

const NAMES = [
  ...['DBUS_SESSION_BUS_ADDRESS', 'DBUS_SYSTEM_BUS_ADDRESS', 'XDG_RUNTIME_DIR'],
  ...['DISPLAY', 'WAYLAND_DISPLAY', 'XAUTHORITY'],
];

/** The variables that lead into a desktop, if `env` is inside one. */
function desktopVariables(env: NodeJS.ProcessEnv = process.env): Environment | undefined {
  if (!env.DBUS_SESSION_BUS_ADDRESS) return undefined;
  return Object.fromEntries(NAMES.flatMap((name) => (env[name] ? [[name, env[name]]] : [])));
}

/** Without systemd the bus has a new address at each login, which only the session's own processes know. */
function* ofOwnProcesses(): Generator<Environment | undefined> {
  const newestFirst = fs.readdirSync('/proc').map(Number).filter(Boolean).reverse();
  for (const pid of newestFirst) {
    try {
      if (fs.statSync(`/proc/${pid}`).uid !== process.getuid?.()) continue;
      const entries = fs.readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
      const env = Object.fromEntries(entries.map((entry) => entry.split(/=(.*)/s, 2))) as Environment;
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

/** Adds the variables of the user's desktop to this process, where it has none and a desktop answers. */
async function joinDesktop(lastSeen: Environment | undefined): Promise<void> {
  if (process.env.DBUS_SESSION_BUS_ADDRESS) return;
  const { Bus } = await import('./dbus.js');
  const tried = new Set<string | undefined>();
  for (const variables of candidates(lastSeen)) {
    if (!variables || tried.has(variables.DBUS_SESSION_BUS_ADDRESS)) continue;
    tried.add(variables.DBUS_SESSION_BUS_ADDRESS);
    const bus = new Bus('session', variables);
    const answers = await bus.hasOwner('org.freedesktop.DBus').catch(() => false);
    bus.close();
    if (answers) return void Object.assign(process.env, { ...variables, ...process.env });
  }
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

export const linuxUserSession: UserSession = {
  isCostly: false,
  current: () =>
    Promise.resolve({ boot: read('/proc/sys/kernel/random/boot_id').trim(), session: linuxSession() }),
  variables: desktopVariables,
  join: joinDesktop,
};
