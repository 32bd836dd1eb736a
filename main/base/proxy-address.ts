export const PROXY_FORM = 'must be an address like http://proxy:3128 or socks5://proxy:1080';

/** The address with its scheme, or undefined where the text is no proxy's. */
export function proxyAddress(text: string): string | undefined {
  const address = /^\w+:\/\//.test(text) ? text : `http://${text}`;
  if (!URL.canParse(address) || !/^(https?|socks(4a?|5h?)?):/i.test(address)) return undefined;
  return /^([\w.-]+|\[.+\])$/.test(new URL(address).hostname) ? address : undefined;
}
