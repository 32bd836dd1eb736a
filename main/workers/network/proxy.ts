import net from 'node:net';
import { BlockList } from 'node:net';
import { isLoopback } from '../../base/loopback.js';
import type { Environment } from '../../platform/environment.js';

/* Which proxy an address goes through, by Lull's settings and by the variables that curl reads. */

export type ProxySettings = { proxy: string | null; noProxy: string | null };

/** Loopback goes past any proxy, unless the exceptions hold this, as in Chromium. */
const EVEN_LOOPBACK = '<-loopback>';

function isInRange(host: string, range: string): boolean {
  const [base = '', bits] = range.split('/');
  const family = net.isIPv6(base) ? 'ipv6' : 'ipv4';
  try {
    const list = new BlockList();
    list.addSubnet(base, Number(bits), family);
    return list.check(host, family);
  } catch {
    return false;
  }
}

/** An entry is `*`, a domain with all that is under it, an address or a range, and may have a port. */
function isExcepted(url: URL, entry: string): boolean {
  const host = url.hostname.replace(/^\[|\]$|\.$/g, '');
  if (entry.includes('/')) return isInRange(host, entry);
  const [, name = entry, port] = net.isIPv6(entry) ? [] : (/^\[?(.*?)\]?(?::(\d+))?$/.exec(entry) ?? []);
  const domain = name.replace(/^\*?\.|\.$/g, '');
  if (port && port !== (url.port || (isSecure(url) ? '443' : '80'))) return false;
  return name === '*' || host === domain || host.endsWith(`.${domain}`);
}

export const isSecure = ({ protocol }: URL): boolean => protocol === 'https:' || protocol === 'wss:';

/** A proxy's address, `direct` for an exception, or undefined where the user has said nothing. */
export function proxyFor(url: URL, settings: ProxySettings, env: Environment): string | undefined {
  const variable = (name: string) => env[`${name}_proxy`] || env[`${name.toUpperCase()}_PROXY`] || undefined;
  const proxy = settings.proxy ?? variable(isSecure(url) ? 'https' : 'http') ?? variable('all');
  const exceptions = `${settings.noProxy ?? ''},${variable('no') ?? ''}`
    .toLowerCase()
    .split(/[\s,;]+/)
    .filter(Boolean);
  if (exceptions.some((entry) => isExcepted(url, entry))) return 'direct';
  if (!proxy) return undefined;
  return isLoopback(url.href) && !exceptions.includes(EVEN_LOOPBACK) ? 'direct' : proxy;
}
