import { basicNetwork } from '../basic-signals.js';
import type { DesktopSignals, PlatformSignals } from '../signals.js';
import { Bus } from './dbus.js';
import { linuxIdle } from './idle.js';
import { linuxNetwork } from './network.js';
import { linuxPower } from './power.js';

export function linuxSignals(desktop: DesktopSignals | undefined, stays: boolean): PlatformSignals {
  const system = new Bus('system');
  const session = new Bus('session');
  const idle = linuxIdle({ system, session }, desktop, stays);
  const login = {
    sender: 'org.freedesktop.login1',
    path: '/org/freedesktop/login1',
    interface: 'org.freedesktop.login1.Manager',
  };
  return {
    power: linuxPower(system),
    network: linuxNetwork(system, basicNetwork(desktop)),
    idle,
    onSleep: (listener) =>
      system.onSignal(
        login,
        ({ member, body }) => member === 'PrepareForSleep' && listener(body[0] === true),
      ),
    close() {
      idle.close();
      system.close();
      session.close();
    },
  };
}
