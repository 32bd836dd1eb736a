/* A mail server's address, as people type it. */

export interface MailServer {
  /** Without the account. */
  url: URL;
  user: string;
  password: string;
}

/** A part that is written as in a URL is read as that. Any other has been pasted in as it is. */
function unescaped(part: string): string {
  try {
    return /[#/?]/.test(part) ? part : decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** The password ends at the last `@`, whatever it holds. */
export function mailServerIn(address: string): MailServer | undefined {
  const [, scheme, user = '', password = '', place] =
    /^(smtps?):\/\/(?:([^:]*)(?::(.*))?@)?([^@]+)$/is.exec(address) ?? [];
  const url = scheme && URL.canParse(`${scheme}://${place}`) ? new URL(`${scheme}://${place}`) : undefined;
  return url?.hostname ? { url, user: unescaped(user), password: unescaped(password) } : undefined;
}

/** Leaves the names of secrets to be filled in later. */
const escaped = (text: string): string =>
  text.replace(/\$\{secret:[^}]*\}|./gsu, (part) =>
    part.startsWith('${') ? part : encodeURIComponent(part),
  );

/** The one address for the three fields of a form. The server may be a bare name; port 465 is that of `smtps`. */
export function mailAddressOf(server: string, user?: string, password?: string): string {
  const isBare = !server.includes('://') && !server.startsWith('${');
  const whole = isBare ? `${server.endsWith(':465') ? 'smtps' : 'smtp'}://${server}` : server;
  return user ? whole.replace('://', () => `://${escaped(user)}:${escaped(password ?? '')}@`) : whole;
}
