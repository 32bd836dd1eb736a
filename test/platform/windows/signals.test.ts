import { expect, test } from 'vitest';
import { parseNetwork, parsePowerStatus } from '../../../main/platform/windows/signals.js';

// A capture from a real machine.
const COST = `ApproachingDataLimit          : False
NetworkCostType               : Unrestricted
OverDataLimit                 : False
Roaming                       : False
BackgroundDataUsageRestricted : False
`;
const crlf = (text) => text.replaceAll('\n', '\r\n');

test.each([
  ['charging', [1, 9, 98], 'ac', 98],
  ['discharging', [0, 0, 46], 'battery', 46],
  ['without a battery', [1, 128, 255], 'ac', null],
  ['unknown', [255, 255, 255], null, null],
])('power: %s', (_name, status, power, battery) =>
  expect(parsePowerStatus(Uint8Array.from(status))).toEqual({ power, battery }),
);

const WIFI = 'Level : InternetAccess\nProfileName : Home 2\nIsWlan : True\n';

test.each([
  [
    'unrestricted',
    `${WIFI}Ssid : Café\n${COST}`,
    { online: true, metered: false, roaming: false, wifi: 'Café' },
  ],
  ['with the SSID withheld', `${WIFI}Ssid : \n${COST}`, { wifi: 'Home 2', networkName: 'Home 2' }],
  ['wired', WIFI.replace('True', 'False') + COST, { wifi: false }],
  ['with a data plan', COST.replace('Unrestricted', 'Fixed'), { metered: true }],
  ['of unknown cost', COST.replace('Unrestricted', 'Unknown'), { metered: null }],
  ['roaming', COST.replace(/(Roaming +: )False/, '$1True'), { metered: true, roaming: true }],
  ['behind a portal', WIFI.replace('Internet', 'ConstrainedInternet') + COST, { online: false }],
  ['that is absent', '', { metered: null, wifi: null }],
])('a network %s', (_name, output, reading) => expect(parseNetwork(crlf(output))).toMatchObject(reading));
