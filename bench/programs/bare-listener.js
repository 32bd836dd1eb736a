// Spawns a command when UPower says that the charger is in, and does nothing else.
import { spawn } from 'node:child_process';
import { Bus, dictionary } from '../../main/platform/linux/dbus.js';

const bus = new Bus('system');
const upower = {
  sender: 'org.freedesktop.UPower',
  path: '/org/freedesktop/UPower',
  interface: 'org.freedesktop.DBus.Properties',
};
bus.onSignal(
  upower,
  ({ body }) =>
    dictionary(body[1]).OnBattery === false && spawn('/bin/sh', ['-c', process.argv[2]], { stdio: 'ignore' }),
);
await bus.hasOwner(upower.sender);
console.log('listening');
setInterval(() => undefined, 3_600_000);
