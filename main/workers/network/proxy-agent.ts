import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { SocksProxyAgent } from 'socks-proxy-agent';
import { PROXY_FORM, proxyAddress } from '../../base/proxy-address.js';
import { Failure } from './failure.js';
import type { Reach } from './transport.js';

export function agentFor(proxy: string, url: URL, secureContext: Reach['secureContext']): Reach['agent'] {
  const address = proxyAddress(proxy);
  if (!address) throw new Failure(`the proxy ${PROXY_FORM}`);
  if (/^socks/i.test(address)) return new SocksProxyAgent(address);
  // Only plain HTTP can be handed to a proxy. All else takes a tunnel.
  if (url.protocol === 'http:') return new HttpProxyAgent(address, { secureContext });
  return new HttpsProxyAgent(address, { secureContext });
}
