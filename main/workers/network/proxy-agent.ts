import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { SocksProxyAgent } from 'socks-proxy-agent';
import { Failure } from './failure.js';
import type { Reach } from './transport.js';

export function agentFor(proxy: string, url: URL, secureContext: Reach['secureContext']): Reach['agent'] {
  const address = /^\w+:\/\//.test(proxy) ? proxy : `http://${proxy}`;
  if (!URL.canParse(address) || !/^(https?|socks(4a?|5h?)?):/i.test(address))
    throw new Failure('the proxy must be an address like http://proxy:3128 or socks5://proxy:1080');
  if (/^socks/i.test(address)) return new SocksProxyAgent(address);
  // Only plain HTTP can be handed to a proxy. All else takes a tunnel.
  if (url.protocol === 'http:') return new HttpProxyAgent(address, { secureContext });
  return new HttpsProxyAgent(address, { secureContext });
}
