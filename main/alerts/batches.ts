import type { ChannelKind } from '../catalog/alerts.js';
import type { Alert } from '../engine/index.js';

/* Which of the alerts that wait go as one message. */

/** A program reads one event more easily than a digest, and minds no second message. */
const mergesFrom = (kind: ChannelKind): number => (kind === 'webhook' || kind === 'command' ? 4 : 2);

/** What the user is to read or answer must not be lost among failures. Lull's own words go alone. */
function topicOf({ event, channel }: Alert, index: number): string {
  if (event === 'report' || channel) return String(index);
  return ['question', 'reminder', 'news'].includes(event) ? event : 'health';
}

/** In the order of their first alerts. */
export function batchesOf<A extends Alert>(alerts: A[], kind: ChannelKind): A[][] {
  const topics = new Map<string, A[]>();
  for (const [index, alert] of alerts.entries()) {
    const topic = topicOf(alert, index);
    topics.set(topic, [...(topics.get(topic) ?? []), alert]);
  }
  return alerts.flatMap((alert, index) => {
    const topic = topics.get(topicOf(alert, index)) ?? [];
    if (topic.length < mergesFrom(kind)) return [[alert]];
    return topic[0] === alert ? [topic] : [];
  });
}
