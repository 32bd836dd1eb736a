import type { Reading } from '../../catalog/signals.js';
import { basicSignals } from '../basic-signals.js';
import { run } from '../exec.js';
import type { DesktopSignals, PlatformSignals } from '../signals.js';
import { powershell } from './tools.js';

const BATTERIES = `$ErrorActionPreference = 'Stop'
Get-CimInstance Win32_Battery | Format-List BatteryStatus, EstimatedChargeRemaining`;

const NETWORK = `$ErrorActionPreference = 'Stop'
$link = [Windows.Networking.Connectivity.NetworkInformation, Windows, ContentType = WindowsRuntime]::GetInternetConnectionProfile()
if ($link) {
  "Level : $($link.GetNetworkConnectivityLevel())"
  "ProfileName : $($link.ProfileName)"
  "IsWlan : $($link.IsWlanConnectionProfile)"
  try { "Ssid : $($link.WlanConnectionProfileDetails.GetConnectedSsid())" } catch {}
  $link.GetConnectionCost() | Format-List
}`;

/** `BatteryStatus` for discharging, low and critical. */
const DRAINING = ['1', '4', '5'];

/** Every value of a property in `Format-List` output. */
const values = (output: string, name: string): string[] =>
  [...output.matchAll(new RegExp(`^\\ufeff?${name} *: (.+)$`, 'gm'))].map(([, value = '']) => value);

/** A desktop has no battery, and prints nothing. */
export function parseBatteries(output: string): Reading {
  const levels = values(output, 'EstimatedChargeRemaining').map((level) => Math.min(100, Number(level)));
  return {
    power: values(output, 'BatteryStatus').some((status) => DRAINING.includes(status)) ? 'battery' : 'ac',
    battery: levels.length ? levels.reduce((a, b) => a + b) / levels.length : null,
  };
}

/** Without a profile there is no internet, but there may be a local network: `online` is then left open. */
export function parseNetwork(output: string): Reading {
  const value = (name: string) => values(output, name)[0];
  const [level, cost, profile] = [value('Level'), value('NetworkCostType'), value('ProfileName') ?? null];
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

/** PowerShell takes a good part of a second to start, so these are read seldom. */
export function windowsSignals(desktop: DesktopSignals | undefined): PlatformSignals {
  const basic = basicSignals(desktop);
  const ask = (script: string, parse: (output: string) => Reading) => run(powershell(script)).then(parse);
  return {
    power: {
      ...basic.power,
      source: 'Win32_Battery',
      pollMs: desktop ? 60_000 : 20_000,
      async read() {
        const read = await ask(BATTERIES, parseBatteries).catch((): Reading => ({
          power: null,
          battery: null,
        }));
        // Electron hears of the plug at once, and the battery's own status lags.
        return desktop ? { ...read, power: desktop.isOnBattery() ? 'battery' : 'ac' } : read;
      },
    },
    network: {
      source: 'the Windows connection profile',
      pollMs: 20_000,
      read: async () => ({
        ...(await basic.network.read()),
        ...(await ask(NETWORK, parseNetwork).catch(() => ({}))),
      }),
    },
    idle: basic.idle,
  };
}
