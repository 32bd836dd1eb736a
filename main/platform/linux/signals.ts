import { basicNetwork } from '../basic-signals.js';
import type { DesktopSignals, PlatformSignals, Reader } from '../signals.js';
import { Bus } from './dbus.js';
import { linuxNetwork } from './network.js';
import { linuxPower } from './power.js';

const IDLE_MONITOR = 'org.gnome.Mutter.IdleMonitor';
const SCREEN_SAVER = 'org.freedesktop.ScreenSaver';

/** Electron's idle time is right on X11 only, and is not there at all without the app. */
function linuxIdle(session: Bus, desktop: DesktopSignals | undefined): Reader {
  const ask = async (destination: string, path: string, member: string) =>
    Number((await session.call({ destination, path, interface: destination, member }))[0]);
  const gnome = {
    name: 'GNOME',
    read: () => ask(IDLE_MONITOR, '/org/gnome/Mutter/IdleMonitor/Core', 'GetIdletime'),
  };
  const saver = {
    name: 'the screen saver',
    read: () => ask(SCREEN_SAVER, '/org/freedesktop/ScreenSaver', 'GetSessionIdleTime'),
  };
  const electron = desktop ? [{ name: 'Electron', read: () => Promise.resolve(desktop.idleMs()) }] : [];
  const sources = process.env.WAYLAND_DISPLAY ? [gnome, saver, ...electron] : [...electron, gnome, saver];
  let source = 'none';
  return {
    pollMs: 2000,
    get source() {
      return source;
    },
    async read() {
      for (const { name, read } of sources) {
        const idleMs = await read().catch(() => null);
        source = idleMs === null ? 'none' : name;
        if (idleMs !== null) return { idleMs };
      }
      return { idleMs: null };
    },
  };
}

export function linuxSignals(desktop: DesktopSignals | undefined): PlatformSignals {
  const [system, session] = [new Bus('system'), new Bus('session')];
  const login = {
    sender: 'org.freedesktop.login1',
    path: '/org/freedesktop/login1',
    interface: 'org.freedesktop.login1.Manager',
  };
  return {
    power: linuxPower(system),
    network: linuxNetwork(system, basicNetwork(desktop)),
    idle: linuxIdle(session, desktop),
    onSleep: (listener) =>
      system.onSignal(
        login,
        ({ member, body }) => member === 'PrepareForSleep' && listener(body[0] === true),
      ),
    close() {
      system.close();
      session.close();
    },
  };
}
