import { grouped } from '../base/data.js';
import type { ChannelKind } from '../catalog/alerts.js';
import type { Alert, Waiting } from '../engine/index.js';

/* Which of the alerts that wait go as one message. */

/** A program reads one event more easily than a digest, and minds no second message. */
const mergesFrom = (kind: ChannelKind): number => (kind === 'webhook' || kind === 'command' ? 4 : 2);

/** What the user is to read or answer must not be lost among failures. Lull's own words go alone. */
function topicOf({ event, channel }: Alert, index: number): string {
  if (event === 'report' || channel) return String(index);
  return ['question', 'reminder', 'news'].includes(event) ? event : 'health';
}

/** In the order of their first alerts. */
export function batchesOf(alerts: Waiting<'alert'>[], kind: ChannelKind): Waiting<'alert'>[][] {
  return grouped(alerts, topicOf)
    .flatMap((topic) => (topic.length < mergesFrom(kind) ? topic.map((alert) => [alert]) : [topic]))
    .sort(([a], [b]) => (a?.id ?? 0) - (b?.id ?? 0));
}
