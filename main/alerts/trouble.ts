import type { Notice } from '../contract/notices.js';
import { type Turn, channelsIn } from '../engine/index.js';
import { owe } from '../notify/owed.js';
import { type Verdict, recordTry } from '../outbox/rule.js';
import { queueOfChannel } from '../outbox/standing.js';

/** Stores what has come of a try at a channel. Of one that is dead, the desktop and the other channels hear once. */
export function recordChannelTry(turn: Turn, name: string, ids: number[], verdict: Verdict): void {
  const { store, now } = turn;
  const trouble = recordTry(turn, queueOfChannel(name), ids, verdict);
  if (!trouble) return;
  const title = `Alerts to "${name}" do not arrive`;
  const notice: Notice = {
    key: `channel-${name}`,
    channel: name,
    category: 'failure',
    title,
    body: trouble.why,
    actions: [],
  };
  owe(store, { ...notice, at: now });
  const message = `${title}: ${trouble.summary}`;
  for (const other of channelsIn(store))
    if (
      other.name !== name &&
      !other.isHeld &&
      other.events.some((event) => event === 'warning' || event === 'failed')
    )
      store.outbox.add(other.name, {
        kind: 'alert',
        event: 'warning',
        job: 'Lull',
        runId: 0,
        at: now,
        message,
        channel: name,
      });
}
