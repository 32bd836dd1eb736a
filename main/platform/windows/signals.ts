import os from 'node:os';
import { MINUTE, SECOND } from '../../base/units.js';
import type { Reading } from '../../catalog/signals.js';
import { basicSignals } from '../basic-signals.js';
import { run } from '../exec.js';
import type { DesktopSignals, PlatformSignals } from '../signals.js';
import { powershell } from './tools.js';
import { ifPossible, kernel32, win32 } from './win32.js';

const NETWORK = `$ErrorActionPreference = 'Stop'
$link = [Windows.Networking.Connectivity.NetworkInformation, Windows, ContentType = WindowsRuntime]::GetInternetConnectionProfile()
if ($link) {
  "Level : $($link.GetNetworkConnectivityLevel())"
  "ProfileName : $($link.ProfileName)"
  "IsWlan : $($link.IsWlanConnectionProfile)"
  try { "Ssid : $($link.WlanConnectionProfileDetails.GetConnectedSsid())" } catch {}
  $link.GetConnectionCost() | Format-List
}`;

/** The cost of a link can change while its addresses stay. */
const PROFILE_AGE = 5 * MINUTE;
const UNKNOWN = 255;
const NO_BATTERY = 128;

/** Every value of a property in `Format-List` output. */
const values = (output: string, name: string): string[] =>
  [...output.matchAll(new RegExp(`^\\ufeff?${name} *: (.+)$`, 'gm'))].map(([, value = '']) => value);

/** Reads a `SYSTEM_POWER_STATUS`. */
export function parsePowerStatus([line = UNKNOWN, flags = UNKNOWN, percent = UNKNOWN]: Uint8Array): Reading {
  const hasBattery = flags === UNKNOWN || !(flags & NO_BATTERY);
  return {
    power: line === 1 || !hasBattery ? 'ac' : line === 0 ? 'battery' : null,
    battery: hasBattery && percent <= 100 ? percent : null,
  };
}

function readPower(): Reading | undefined {
  const status = Buffer.alloc(12);
  return kernel32('int GetSystemPowerStatus(void *)')(status) ? parsePowerStatus(status) : undefined;
}

function readIdle(): Reading | undefined {
  const lastInput = Buffer.from(Uint32Array.of(8, 0).buffer);
  if (!win32('user32', 'int GetLastInputInfo(void *)')(lastInput)) return undefined;
  // Both counts start again after 49 days.
  return { idleMs: (kernel32('uint GetTickCount()')() - lastInput.readUInt32LE(4)) >>> 0 };
}

/** Without a profile there is no internet, but there may be a local network: `online` is then left open. */
export function parseNetwork(output: string): Reading {
  const value = (name: string) => values(output, name)[0];
  const level = value('Level');
  const cost = value('NetworkCostType');
  const profile = value('ProfileName') ?? null;
  if (cost === undefined) return { metered: null, roaming: null, wifi: null, networkName: null };
  const roaming = value('Roaming') === 'True';
  const isCostly = cost === 'Fixed' || cost === 'Variable' || roaming || value('OverDataLimit') === 'True';
  return {
    online: level !== 'None' && level !== 'ConstrainedInternetAccess',
    metered: isCostly || (cost === 'Unknown' ? null : false),
    roaming,
    // The SSID needs the Location permission. A profile is named after it, unless someone has renamed it.
    wifi: value('IsWlan') === 'False' ? false : (value('Ssid') ?? profile),
    networkName: profile,
  };
}

/** Only PowerShell can ask for the profile, and takes most of a second. It is asked again when the addresses change. */
function connectionProfile(): () => Promise<Reading> {
  let last = { addresses: '', at: -Infinity, reading: {} as Reading };
  return async () => {
    const addresses = JSON.stringify(os.networkInterfaces());
    // Signing in to a portal changes no address.
    const age = last.reading.online === false ? 20 * SECOND : PROFILE_AGE;
    if (addresses !== last.addresses || Math.abs(Date.now() - last.at) >= age)
      last = {
        addresses,
        at: Date.now(),
        reading: await run(powershell(NETWORK)).then(parseNetwork, () => ({})),
      };
    return last.reading;
  };
}

export function windowsSignals(desktop: DesktopSignals | undefined): PlatformSignals {
  const basic = basicSignals(desktop);
  const profile = connectionProfile();
  return {
    power: {
      ...basic.power,
      source: 'GetSystemPowerStatus',
      pollMs: desktop ? MINUTE : 5 * SECOND,
      read: async () => ifPossible(readPower) ?? basic.power.read(),
    },
    network: {
      source: 'the Windows connection profile',
      pollMs: 10 * SECOND,
      read: async () => ({ ...(await basic.network.read()), ...(await profile()) }),
    },
    idle: {
      ...basic.idle,
      source: 'GetLastInputInfo',
      read: async () => ifPossible(readIdle) ?? basic.idle.read(),
    },
  };
}
