import { expect, test } from 'vitest';
import { linuxNetwork } from '../../../main/platform/linux/network.js';

const ROOT = '/org/freedesktop/NetworkManager';
const [YES, GUESSED_YES, GUESSED_NO] = [1, 3, 4];
const DOCKER = { Type: 'bridge', Id: 'docker0' };
const HOTSPOT = { Type: '802-11-wireless', Id: 'Phone', device: { Metered: GUESSED_YES } };
const CABLE = { Type: '802-3-ethernet', Id: 'Wired', device: { Metered: GUESSED_NO } };
const TUNNEL = { Type: 'wireguard', Id: 'wg0', device: { Metered: GUESSED_NO } };

/** NetworkManager's objects. The first connection is the primary one, and `up` lists interfaces with an address. */
async function readWith(manager, connections, { devices = [], up = [] } = {}) {
  const objects = {};
  const add = (properties) => {
    const path = `${ROOT}/${Object.keys(objects).length}`;
    objects[path] = properties;
    return path;
  };
  const active = connections.map(({ device = {}, ...own }) =>
    add({ State: 2, Devices: [add(device)], ...own }),
  );
  const lists = { ActiveConnections: active, PrimaryConnection: active[0], Devices: devices.map(add) };
  objects[ROOT] = { Metered: GUESSED_NO, ...manager, ...lists };
  const bus = {
    properties: async (_name, path) => objects[path] ?? Promise.reject(new Error('no such object')),
  };
  const reader = linuxNetwork(bus, { pollMs: 1 }, (name) => up.includes(name));
  return { ...(await reader.read()), live: reader.live };
}

test.each([
  ['only a bridge for containers', 50, [DOCKER], false],
  ['a tunnel with nothing under it', 50, [TUNNEL], false],
  ['Wi-Fi that is still connecting', 50, [DOCKER, { ...HOTSPOT, State: 1 }], false],
  ['a cable without a gateway', 50, [DOCKER, CABLE], true],
  ['a gateway without the internet', 60, [CABLE], true],
])('with %s (state %i)', async (_what, State, connections, online) =>
  expect(await readWith({ State }, connections)).toMatchObject({ online, live: true }),
);

test('a link that it does not manage counts while that has an address, and is polled', async () => {
  const devices = [
    { State: 10, DeviceType: 1, Interface: 'eth7' },
    { State: 10, DeviceType: 20, Interface: 'veth7' },
  ];
  const read = (up) => readWith({ State: 20 }, [], { devices, up });
  expect(await read(['eth7'])).toMatchObject({ online: true, metered: null, live: false });
  expect(await read(['veth7'])).toMatchObject({ online: false, live: false });
});

test.each([
  ['a hotspot', GUESSED_NO, [TUNNEL, HOTSPOT], true, 'Phone'],
  ['a cable, beside a hotspot', GUESSED_NO, [TUNNEL, HOTSPOT, CABLE], false, 'Wired'],
  ['a cable, itself set as metered', YES, [TUNNEL, CABLE], true, 'Wired'],
])('a tunnel over %s', async (_what, Metered, connections, metered, networkName) =>
  expect(await readWith({ State: 70, Metered }, connections)).toMatchObject({ metered, networkName }),
);
