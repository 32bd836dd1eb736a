import type { Reading } from '../../catalog/signals.js';
import { basicSignals } from '../basic-signals.js';
import { attempt, run } from '../exec.js';
import type { DesktopSignals, PlatformSignals } from '../signals.js';

/** The address that every iPhone's hotspot has. */
const IPHONE_GATEWAY = '172.20.10.1';

const field = (output: string, name: string): string | undefined =>
  new RegExp(`^\\s*${name} ?: (.*)$`, 'm').exec(output)?.[1];

/** Reads `pmset -g batt`. A desktop prints only the first line. */
export function parsePmset(output: string): Reading {
  const source = /drawing from '(.+?)'/.exec(output)?.[1];
  const percent = /\s(\d{1,3})%;/.exec(output)?.[1];
  return {
    power: source === undefined ? null : source === 'AC Power' ? 'ac' : 'battery',
    battery: percent === undefined ? null : Number(percent),
  };
}

const TUNNEL = /^(utun|ipsec|ppp)/;

/** Reads `netstat -rn -f inet`: a link keeps a default route of its own while a VPN has the main one. */
export const linkUnderTunnel = (routes: string): string | undefined =>
  [...routes.matchAll(/^default +\d\S* +\S+ +(?:\d+ +\d+ +)?([a-z]+\d+)/gm)]
    .map(([, device = '']) => device)
    .find((device) => !TUNNEL.test(device));

/** Reads `route -n get default`, and `ifconfig -v` and `ipconfig getsummary` of that route's interface. */
export function parseNetwork(route: string, ifconfig: string, summary: string): Reading {
  const device = field(route, 'interface');
  if (!device) return { metered: null, roaming: null, wifi: false, networkName: null };
  const kind = field(summary, 'InterfaceType');
  const ssid = field(summary, 'SSID');
  // Without the Location permission, macOS keeps the name to itself.
  const name = ssid && ssid !== '<redacted>' ? ssid : null;
  const isCostly =
    /^\S+: .*\bmtu \d+.*\bconstrained\b/.test(ifconfig) ||
    /^\s*eflags=.*\bEXPENSIVE\b/m.test(ifconfig) ||
    field(route, 'gateway') === IPHONE_GATEWAY ||
    summary.includes('ANDROID_METERED');
  return {
    metered: isCostly || (TUNNEL.test(device) ? null : false),
    roaming: null,
    wifi: name ?? (kind === undefined || kind === 'WiFi' ? null : false),
    networkName: name,
  };
}

/** Reads `ioreg -c IOHIDSystem`, which counts in nanoseconds. */
export function parseIdle(output: string): Reading {
  const nanoseconds = /"HIDIdleTime" = (\d+)/.exec(output)?.[1];
  return { idleMs: nanoseconds === undefined ? null : Math.floor(Number(nanoseconds) / 1e6) };
}

export function darwinSignals(desktop: DesktopSignals | undefined): PlatformSignals {
  const basic = basicSignals(desktop);
  const output = async (...argv: string[]) => (await attempt(argv)).stdout;
  return {
    power: {
      ...basic.power,
      source: 'pmset',
      pollMs: desktop ? 60_000 : 10_000,
      read: async () => parsePmset(await run(['/usr/bin/pmset', '-g', 'batt'])),
    },
    network: {
      source: 'route, ifconfig and ipconfig',
      pollMs: 10_000,
      async read() {
        const main = await output('/sbin/route', '-n', 'get', 'default');
        // It is the link under a tunnel that costs money.
        const under =
          TUNNEL.test(field(main, 'interface') ?? '') &&
          linkUnderTunnel(await output('/usr/sbin/netstat', '-rn', '-f', 'inet'));
        const route =
          (under && (await output('/sbin/route', '-n', 'get', '-ifscope', under, 'default'))) || main;
        const device = field(route, 'interface');
        const [ifconfig = '', summary = ''] = device
          ? await Promise.all([
              output('/sbin/ifconfig', '-v', device),
              output('/usr/sbin/ipconfig', 'getsummary', device),
            ])
          : [];
        return { ...(await basic.network.read()), ...parseNetwork(route, ifconfig, summary) };
      },
    },
    idle: desktop
      ? basic.idle
      : {
          source: 'ioreg',
          pollMs: 5000,
          read: async () => parseIdle(await run(['/usr/sbin/ioreg', '-r', '-d', '1', '-c', 'IOHIDSystem'])),
        },
  };
}
