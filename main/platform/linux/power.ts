import fs from 'node:fs/promises';
import path from 'node:path';
import { logError, loggedUnlessMissing } from '../../base/own-log.js';
import type { Reading } from '../../catalog/signals.js';
import type { Reader } from '../signals.js';
import { type Bus, dictionary } from './dbus.js';

const UPOWER = 'org.freedesktop.UPower';
const ROOT = '/org/freedesktop/UPower';
const DISPLAY_DEVICE = `${ROOT}/devices/DisplayDevice`;

export async function readSysfsPower(root = '/sys/class/power_supply'): Promise<Reading> {
  const names = await fs.readdir(root).catch(loggedUnlessMissing('listing power supplies', []));
  const supplies = await Promise.all(
    names.map(async (name) => {
      const field = (file: string) =>
        fs.readFile(path.join(root, name, file), 'utf8').then(
          (text) => text.trim(),
          () => '',
        );
      const [type, scope, online, status, capacity, present] = await Promise.all(
        ['type', 'scope', 'online', 'status', 'capacity', 'present'].map(field),
      );
      return { type, scope, online, status, capacity, present };
    }),
  );
  // Mice and headsets have batteries too.
  const system = supplies.filter(({ scope, present }) => scope !== 'Device' && present !== '0');
  const batteries = system.filter(({ type }) => type === 'Battery' || type === 'UPS');
  const chargers = system.filter((supply) => !batteries.includes(supply));
  if (!batteries.length) return { power: 'ac', battery: null };
  const levels = batteries.flatMap(({ capacity }) => (capacity ? Number(capacity) : []));
  const onMains = chargers.length
    ? chargers.some(({ online }) => Number(online) > 0)
    : !batteries.some(({ status }) => status === 'Discharging');
  return {
    power: onMains ? 'ac' : 'battery',
    battery: levels.length ? levels.reduce((a, b) => a + b) / levels.length : null,
  };
}

export function linuxPower(bus: Bus): Reader {
  let live = false;
  return {
    pollMs: 5000,
    get live() {
      return live;
    },
    get source() {
      return live ? 'UPower' : 'sysfs';
    },
    async read() {
      try {
        const [daemon, device] = await Promise.all([
          bus.properties(UPOWER, ROOT, UPOWER),
          bus
            .properties(UPOWER, DISPLAY_DEVICE, `${UPOWER}.Device`)
            .catch((): Record<string, unknown> => ({})),
        ]);
        live = true;
        return {
          power: daemon.OnBattery ? 'battery' : 'ac',
          battery: device.IsPresent ? Number(device.Percentage) : null,
        };
      } catch (error) {
        logError('asking UPower', error);
        live = false;
        return readSysfsPower();
      }
    },
    listen(changed) {
      bus.onOwnerChange(UPOWER, changed);
      bus.onSignal(
        { sender: UPOWER, path: ROOT, interface: 'org.freedesktop.DBus.Properties' },
        ({ path: from, body }) => {
          const { OnBattery } = dictionary(body[1]);
          // Taken from the signal itself, so that a waiting job starts without another round trip.
          if (from === ROOT && OnBattery !== undefined) changed({ power: OnBattery ? 'battery' : 'ac' });
          else if (from === DISPLAY_DEVICE) changed();
        },
      );
    },
  };
}
