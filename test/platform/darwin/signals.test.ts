import { expect, test } from 'vitest';
import {
  linkUnderTunnel,
  parseIdle,
  parseNetwork,
  parsePmset,
} from '../../../main/platform/darwin/signals.js';
import { isDarkWake } from '../../../main/platform/darwin/sleep.js';

// The first three are captures from real Macs. All other outputs here are written after the tools' formats.
test.each([
  [
    "Now drawing from 'Battery Power'\n -InternalBattery-0 (id=5374051)\t95%; discharging; 3:06 remaining present: true\n",
    'battery',
    95,
  ],
  [
    "Now drawing from 'AC Power'\n -InternalBattery-0 (id=4391011)\t100%; charged; 0:00 remaining present: true\n",
    'ac',
    100,
  ],
  [
    "Now drawing from 'AC Power'\n -InternalBattery-0 \t88%; AC attached; not charging present: true\n",
    'ac',
    88,
  ],
  ["Now drawing from 'AC Power'\n", 'ac', null],
  ["Now drawing from 'UPS Power'\n -Back-UPS 700 (id=1)\t7%; discharging; (no estimate)\n", 'battery', 7],
  ['', null, null],
])('pmset: %j', (output, power, battery) => expect(parsePmset(output)).toEqual({ power, battery }));

const route = (gateway, device = 'en0') =>
  `   route to: default\n    gateway: ${gateway}\n  interface: ${device}\n`;
const ifconfig = (end = '') =>
  `en0: flags=8863<UP,BROADCAST,SMART,RUNNING,SIMPLEX,MULTICAST> mtu 1500${end}\n\tstatus: active\n`;
const wifi = (name) => `<dictionary> {\n  BSSID : 0:1:2:3:4:5\n  InterfaceType : WiFi\n  SSID : ${name}\n}\n`;
const HOME = route('192.168.1.1');

test.each([
  [
    'at home',
    [HOME, ifconfig(), wifi('Café : 5G')],
    { metered: false, wifi: 'Café : 5G', networkName: 'Café : 5G' },
  ],
  ['in Low Data Mode', [HOME, ifconfig(' constrained'), wifi('x')], { metered: true }],
  [
    'on a hotspot that macOS has marked',
    [HOME, ifconfig(' index 4\n\teflags=41000880<TXSTART,EXPENSIVE,ARPLL>'), wifi('x')],
    { metered: true },
  ],
  [
    'with other marks',
    [HOME, ifconfig(' index 4\n\teflags=41000080<TXSTART,ARPLL>'), wifi('EXPENSIVE')],
    { metered: false },
  ],
  ["on an iPhone's hotspot", [route('172.20.10.1'), ifconfig(), wifi('x')], { metered: true }],
  [
    'without the Location permission',
    [HOME, ifconfig(), wifi('<redacted>')],
    { wifi: null, networkName: null },
  ],
  ['on a cable', [HOME, ifconfig(), '  InterfaceType : Ethernet\n'], { metered: false, wifi: false }],
  ['on a VPN', [route('10.0.0.1', 'utun4'), '', ''], { metered: null, wifi: null }],
  ['with no route', ['', '', ''], { metered: null, wifi: false }],
])('the network %s', (_where, outputs, reading) => expect(parseNetwork(...outputs)).toMatchObject(reading));

test('idle time', () => {
  expect(parseIdle('      "HIDIdleTime" = 61500999999\n')).toEqual({ idleMs: 61_500 });
  expect(parseIdle('')).toEqual({ idleMs: null });
});

test('the link under a VPN is the one that keeps a default route', () => {
  const tunnel =
    'Destination  Gateway  Flags  Netif Expire\ndefault  link#22  UCSg  utun4\ndefault  10.8.0.1  UGScg  utun5\n';
  expect(
    linkUnderTunnel(`${tunnel}default  link#19  UCSIg  bridge100 !\ndefault  172.20.10.1  UGScIg  en0\n`),
  ).toBe('en0');
  expect(linkUnderTunnel(tunnel)).toBeUndefined();
});

test.each([
  ['Current System Capabilities are: CPU Graphics Audio Network \nCurrent Power State: 4\n', false],
  ['Current System Capabilities are: CPU Network \nCurrent Power State: 2\n', true],
  ['', false],
])('a dark wake: %j', (output, isDark) => expect(isDarkWake(output)).toBe(isDark));
