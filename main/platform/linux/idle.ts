import path from 'node:path';
import { logged } from '../../base/own-log.js';
import type { DesktopSignals, Reader } from '../signals.js';
import type { Bus } from './dbus.js';
import { WaylandIdle } from './wayland-idle.js';

const LOGIND = 'org.freedesktop.login1';

/** Null, or a rejection, where it cannot tell. */
type Sources = Record<string, () => Promise<number | null>>;

/** A desktop that never sets the hint leaves it false, and without a time. */
async function fromLogind(system: Bus): Promise<number | null> {
  const session = await system.properties(
    LOGIND,
    '/org/freedesktop/login1/session/auto',
    `${LOGIND}.Session`,
  );
  const since = Number(session.IdleSinceHint ?? 0) / 1000;
  if (!since || !['wayland', 'x11'].includes(String(session.Type))) return null;
  return session.IdleHint ? Math.max(0, Math.round(Date.now() - since)) : 0;
}

/**
 * Under Wayland only the compositor sees input: Electron gives 0, or what XWayland's windows get, and so may a screen
 * saver. A process that `stays` can wait out the quiet that it has seen; one that passes cannot tell how long it is.
 */
export function linuxIdle(
  { system, session }: Record<'system' | 'session', Bus>,
  desktop: DesktopSignals | undefined,
  stays: boolean,
): Reader & { close(): void } {
  const ask = (destination: string, object: string, member: string) => async () =>
    Number((await session.call({ destination, path: object, interface: destination, member }))[0]);
  const GNOME = ask('org.gnome.Mutter.IdleMonitor', '/org/gnome/Mutter/IdleMonitor/Core', 'GetIdletime');
  const saver = ask('org.freedesktop.ScreenSaver', '/org/freedesktop/ScreenSaver', 'GetSessionIdleTime');
  const logind = () => fromLogind(system);
  const { WAYLAND_DISPLAY: display, XDG_RUNTIME_DIR: runtime = '/', XDG_SESSION_TYPE: type } = process.env;

  let compositor: WaylandIdle | undefined;
  async function fromCompositor(): Promise<number | null> {
    if (!compositor?.isOpen) compositor = new WaylandIdle(path.resolve(runtime, display || 'wayland-0'));
    await compositor.ready;
    return compositor.isOpen && (stays || compositor.isExact) ? compositor.idleMs : null;
  }
  const electron: Sources = desktop ? { Electron: () => Promise.resolve(desktop.idleMs()) } : {};
  const sources: Sources =
    display || type === 'wayland'
      ? { GNOME, 'the Wayland compositor': fromCompositor, logind }
      : { ...electron, GNOME, 'the screen saver': saver, logind };

  let source = 'none';
  return {
    pollMs: 2000,
    get source() {
      return source;
    },
    async read() {
      // The one that answered last comes first, which spares a round trip for each that is not there.
      const known = Object.entries(sources).filter(([name]) => name === source && name !== 'logind');
      for (const [name, read] of [...known, ...Object.entries(sources)]) {
        const idleMs = await read().catch(logged('reading the idle time', null));
        source = idleMs === null ? 'none' : name;
        if (idleMs !== null) return { idleMs };
      }
      return { idleMs: null };
    },
    close: () => compositor?.close(),
  };
}
