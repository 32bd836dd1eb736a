import { expect, test } from 'vitest';
import { parseBatteries, parseNetwork } from '../../../main/platform/windows/signals.js';

// These three are captures from real machines.
const ON_AC = `BatteryStatus               : 2
EstimatedChargeRemaining    : 98
EstimatedRunTime            : 71582788
`;
const DISCHARGING = `BatteryStatus               : 1
EstimatedChargeRemaining    : 46
EstimatedRunTime            : 145
`;
const COST = `ApproachingDataLimit          : False
NetworkCostType               : Unrestricted
OverDataLimit                 : False
Roaming                       : False
BackgroundDataUsageRestricted : False
`;
const crlf = (text) => text.replaceAll('\n', '\r\n');

test.each([
  ['on AC', ON_AC, 'ac', 98],
  ['discharging', DISCHARGING, 'battery', 46],
  ['one of two discharging', `${ON_AC}\n${DISCHARGING}`, 'battery', 72],
  ['none', '\n', 'ac', null],
])('battery: %s', (_name, output, power, battery) =>
  expect(parseBatteries(crlf(output))).toEqual({ power, battery }),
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
