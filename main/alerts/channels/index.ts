import { SECOND } from '../../base/units.js';
import type { AlertChannel, ChannelKind } from '../../catalog/alerts.js';
import type { Alert } from '../../engine/index.js';
import { addressOf } from '../../secrets/addresses.js';
import type { AlertParts } from '../parts.js';
import { attempt } from '../request.js';
import type { Verdict } from '../../outbox/rule.js';
import { textOf } from '../text.js';
import type { Channel } from './channel.js';

const TIMEOUT = 30 * SECOND;

const CHANNELS: Record<ChannelKind, () => Promise<{ send: Channel }>> = {
  ntfy: () => import('./ntfy.js'),
  mail: () => import('./mail.js'),
  webhook: () => import('./webhook.js'),
  slack: () => import('./slack.js'),
  discord: () => import('./discord.js'),
  command: () => import('./command.js'),
};

/** Sends them as one message. */
export function sendAlerts(
  channel: AlertChannel,
  alerts: Alert[],
  parts: AlertParts,
  quit: AbortSignal,
): Promise<Verdict> {
  async function send(signal: AbortSignal): Promise<Verdict> {
    const address = await addressOf(channel, parts.secrets);
    const kind = await CHANNELS[channel.kind]();
    signal.throwIfAborted();
    return kind.send(textOf(alerts, channel.withLog, parts), { channel, address, parts, signal });
  }
  return attempt(send, parts, TIMEOUT, quit);
}
