import { SECOND } from '../../base/units.js';
import { attempt, run } from '../exec.js';
import type { SystemProbes } from '../probes.js';
import { powershell } from './tools.js';
import { windowsMounts } from './volumes.js';

/** Types 23 and 53 are PPP and the virtual adapters of WireGuard and OpenVPN. */
const VPNS = `@([Net.NetworkInformation.NetworkInterface]::GetAllNetworkInterfaces() | Where-Object {
  $_.OperationalStatus -eq 'Up' -and ([int]$_.NetworkInterfaceType -in 23, 53 -or $_.Description -match 'VPN|TAP-|WireGuard|AnyConnect')
}).Count`;

const SAVER = `$ErrorActionPreference = 'Stop'
[Windows.System.Power.PowerManager, Windows.System.Power, ContentType = WindowsRuntime]::EnergySaverStatus`;

export const windowsProbes: SystemProbes = {
  pollMs: 20 * SECOND,
  mounts: windowsMounts,
  async existsWithTimeout(file) {
    const { code, stdout } = await attempt(
      powershell(`Test-Path -LiteralPath '${file.replace(/['‘’‚‛]/g, '$&$&')}'`),
    );
    return code === 0 ? stdout.includes('True') : null;
  },
  isVpnUp: async () => Number((await run(powershell(VPNS))).trim()) > 0,
  isSavingPower: async () => (await run(powershell(SAVER))).trim() === 'On',
  // Only an administrator may read the temperature.
  isHot: () => Promise.resolve(false),
};
