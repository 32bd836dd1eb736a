import { SECOND } from '../../base/units.js';
import { attempt, run } from '../exec.js';
import type { Mount, SystemProbes } from '../probes.js';
import { powershell } from './tools.js';

const VOLUMES = `$ErrorActionPreference = 'Stop'
Get-CimInstance Win32_Volume | Where-Object Capacity | ForEach-Object { "local|$($_.Name)|$($_.Label)" }
Get-ChildItem HKCU:\\Network -ErrorAction Ignore | ForEach-Object { "share|$($_.PSChildName):\\|" }`;

/** Types 23 and 53 are PPP and the virtual adapters of WireGuard and OpenVPN. */
const VPNS = `@([Net.NetworkInformation.NetworkInterface]::GetAllNetworkInterfaces() | Where-Object {
  $_.OperationalStatus -eq 'Up' -and ([int]$_.NetworkInterfaceType -in 23, 53 -or $_.Description -match 'VPN|TAP-|WireGuard|AnyConnect')
}).Count`;

const SAVER = `$ErrorActionPreference = 'Stop'
[Windows.System.Power.PowerManager, Windows.System.Power, ContentType = WindowsRuntime]::EnergySaverStatus`;

/** A volume without a letter or a folder is not mounted. */
export const parseVolumes = (output: string): Mount[] =>
  [...output.matchAll(/(local|share)\|([a-z]:\\.*)\|(.*?)\r?$/gim)].map(([, kind, place = '', label]) => ({
    place,
    labels: label ? [label] : [],
    mayHang: kind === 'share',
  }));

export const windowsProbes: SystemProbes = {
  pollMs: 20 * SECOND,
  mounts: async () => parseVolumes(await run(powershell(VOLUMES))),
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
