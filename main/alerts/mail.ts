import os from 'node:os';
import tls from 'node:tls';
import { createTransport } from 'nodemailer';
import { isLoopback } from '../base/loopback.js';
import { SECOND } from '../base/units.js';
import type { AlertChannel } from '../catalog/alerts.js';
import type { AlertText } from './requests.js';

const TIMEOUT = 15 * SECOND;

/** Throws unless the server has taken the mail. `authorities` are those that the system trusts. */
export async function sendMail(
  smtp: string,
  { where, from }: AlertChannel,
  { title, body }: AlertText,
  authorities: string[],
): Promise<void> {
  const url = new URL(smtp);
  const secure = url.protocol === 'smtps:';
  const user = decodeURIComponent(url.username);
  const isLocal = isLoopback(`http://${url.host}`);
  const plainPort = user ? 587 : 25;
  const transport = createTransport({
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (secure ? 465 : plainPort),
    secure,
    // A password never crosses a network in the clear. A server on this machine seldom has a good certificate.
    requireTLS: Boolean(user) && !isLocal,
    ignoreTLS: isLocal && !secure,
    auth: user ? { user, pass: decodeURIComponent(url.password) } : undefined,
    tls: { ca: [...tls.rootCertificates, ...authorities] },
    connectionTimeout: TIMEOUT,
    greetingTimeout: TIMEOUT,
    socketTimeout: TIMEOUT,
  });
  try {
    const address = from ?? (user.includes('@') ? user : (where.split(',')[0]?.trim() ?? ''));
    const headers = { 'Auto-Submitted': 'auto-generated' };
    await transport.sendMail({
      from: { name: `Lull on ${os.hostname()}`, address },
      to: where,
      subject: title,
      text: body,
      headers,
    });
  } finally {
    transport.close();
  }
}
