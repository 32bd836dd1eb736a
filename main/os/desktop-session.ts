import fs from 'node:fs';
import { readRecord } from './record.js';

/* cron starts Lull outside the desktop session. Notifications, the keyring and many jobs need the way back in. */

type Variables = Record<string, string>;

const NAMES = [
  ...['DBUS_SESSION_BUS_ADDRESS', 'DBUS_SYSTEM_BUS_ADDRESS', 'XDG_RUNTIME_DIR'],
  ...['DISPLAY', 'WAYLAND_DISPLAY', 'XAUTHORITY'],
];

/** The variables that lead into a desktop, if `env` is inside one. */
export function desktopVariables(env: NodeJS.ProcessEnv = process.env): Variables | undefined {
  if (!env.DBUS_SESSION_BUS_ADDRESS) return undefined;
  return Object.fromEntries(NAMES.flatMap((name) => (env[name] ? [[name, env[name]]] : [])));
}

/** Without systemd the bus has a new address at each login, which only the session's own processes know. */
function* ofOwnProcesses(): Generator<Variables | undefined> {
  const newestFirst = fs.readdirSync('/proc').map(Number).filter(Boolean).reverse();
  for (const pid of newestFirst) {
    try {
      if (fs.statSync(`/proc/${pid}`).uid !== process.getuid?.()) continue;
      const entries = fs.readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
      const env = Object.fromEntries(entries.map((entry) => entry.split(/=(.*)/s, 2))) as Variables;
      if (env.HOME === process.env.HOME) yield desktopVariables(env);
    } catch {
      // It has ended meanwhile.
    }
  }
}

function* candidates(home: string): Generator<Variables | undefined> {
  yield readRecord(home).desktop;
  yield* ofOwnProcesses();
  const runtime = process.env.XDG_RUNTIME_DIR ?? `/run/user/${process.getuid?.()}`;
  yield { XDG_RUNTIME_DIR: runtime, DBUS_SESSION_BUS_ADDRESS: `unix:path=${runtime}/bus` };
}

/** Adds the variables of the user's desktop to this process, where it has none and a desktop answers. */
export async function joinDesktop(home: string): Promise<void> {
  if (process.platform !== 'linux' || process.env.DBUS_SESSION_BUS_ADDRESS) return;
  const { Bus } = await import('../signals/dbus.js');
  const tried = new Set<string | undefined>();
  for (const variables of candidates(home)) {
    if (!variables || tried.has(variables.DBUS_SESSION_BUS_ADDRESS)) continue;
    tried.add(variables.DBUS_SESSION_BUS_ADDRESS);
    const bus = new Bus('session', variables);
    const answers = await bus.hasOwner('org.freedesktop.DBus').catch(() => false);
    bus.close();
    if (answers) return void Object.assign(process.env, { ...variables, ...process.env });
  }
}
