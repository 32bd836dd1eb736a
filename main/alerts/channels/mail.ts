import net from 'node:net';
import os from 'node:os';
import tls from 'node:tls';
import { createTransport } from 'nodemailer';
import { codeOf, messageOf } from '../../base/errors.js';
import { isLoopback } from '../../base/loopback.js';
import { SECOND, listed } from '../../base/units.js';
import { mailServerIn } from '../mail-server.js';
import { causeOf } from '../request.js';
import type { Verdict } from '../../outbox/rule.js';
import type { Channel } from './channel.js';

const TIMEOUT = 15 * SECOND;
const NO_TLS =
  'the mail server does not begin with TLS on that port; use 465, or smtp:// in place of smtps://';

/** A 4xx passes, and a 5xx is final: after the mail's text for that mail, and before it for all. */
function verdictOf(error: unknown): Verdict {
  const { responseCode = 0 } = error as { responseCode?: number };
  const summary = responseCode
    ? `the mail server answered ${responseCode}`
    : 'the mail server cannot be reached';
  const isPlain = /wrong version number|packet length too long/i.test(messageOf(error));
  const cause = causeOf(isPlain ? NO_TLS : messageOf(error), summary);
  if (responseCode < 500) return { is: 'away', ...cause };
  return { is: codeOf(error) === 'EMESSAGE' ? 'message-refused' : 'refused', ...cause };
}

export const send: Channel = async (
  { title, body },
  { channel: { where, from }, address, parts, signal },
) => {
  const server = mailServerIn(address);
  if (!server)
    return { is: 'refused', ...causeOf("the mail server's address cannot be read; add the channel again") };
  const { url, user, password } = server;
  const secure = url.protocol === 'smtps:';
  const isLocal = isLoopback(`http://${url.host}`);
  const plainPort = user ? 587 : 25;
  // Only by a socket of its own can Lull end a mail that is under way.
  const socket = new net.Socket();
  signal.addEventListener('abort', () => socket.destroy(), { once: true });
  const transport = createTransport({
    socket,
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (secure ? 465 : plainPort),
    secure,
    // A password never crosses a network in the clear. A server on this machine seldom has a good certificate.
    requireTLS: Boolean(user) && !isLocal,
    ignoreTLS: isLocal && !secure,
    auth: user ? { user, pass: password } : undefined,
    tls: { ca: [...tls.rootCertificates, ...(await parts.certificates())] },
    connectionTimeout: TIMEOUT,
    greetingTimeout: TIMEOUT,
    socketTimeout: TIMEOUT,
  });
  try {
    const sender = from ?? (user.includes('@') ? user : (where.split(',')[0]?.trim() ?? ''));
    const { rejected } = await transport.sendMail({
      from: { name: `Lull on ${os.hostname()}`, address: sender },
      to: where,
      subject: title,
      text: body(Infinity),
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
    // It throws only where all recipients are refused.
    const why = `the mail server refuses ${listed(rejected.map(String), 'and')}`;
    return {
      is: 'delivered',
      missed: rejected.length ? causeOf(why, 'the mail server refuses an address') : undefined,
    };
  } catch (error) {
    return verdictOf(error);
  } finally {
    transport.close();
  }
};
