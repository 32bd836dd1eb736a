import { logLine } from '../base/own-log.js';
import { SECOND, plural } from '../base/units.js';
import type { AlertChannel } from '../catalog/alerts.js';
import { type OutboxQueue, type Waiting, channelsIn } from '../engine/index.js';
import { batchesOf } from './batches.js';
import type { Receiver } from '../outbox/outbox.js';
import { type SendingParts, unlessOffline } from './parts.js';
import { KEEPS_FAILING, type Verdict, recordOf } from '../outbox/rule.js';
import { queueOfChannel, troubleOfChannel } from '../outbox/standing.js';
import { recordChannelTry } from './trouble.js';

/** An alert waits for others until none has come for `quiet`, and for `longest` at most. */
const GATHERING = { quiet: 2 * SECOND, longest: 10 * SECOND };
/** After `burst` messages, a channel gets one each `every`. ntfy refuses after 60. */
const PACE = { burst: 10, every: 30 * SECOND };
/** After this many refusals in a row, it is not worth looking for the one alert of a digest that is to blame. */
const REFUSES_ALL = 10;

type Batch = Waiting<'alert'>[];

const isOver = ({ is }: Verdict): boolean => is === 'delivered' || is === 'message-refused';

/** The receiver of the alerts of all channels. */
export class ChannelReceiver implements Receiver {
  /** By channel, in monotonic time. */
  private readonly gathering = new Map<
    string,
    { lastId: number; from: number; until: number; isSent?: boolean }
  >();
  private readonly freeAt = new Map<string, number>();

  constructor(private readonly parts: SendingParts) {}

  waitMs({ to, lastId }: OutboxQueue & { lastId: number }, isHurried: boolean): number {
    if (isHurried) return 0;
    const now = this.parts.engine.clock.monotonic();
    const before = this.gathering.get(to);
    if (!before || lastId > before.lastId) {
      const from = before && !before.isSent ? before.from : now;
      this.gathering.set(to, {
        lastId,
        from,
        until: Math.min(now + GATHERING.quiet, from + GATHERING.longest),
      });
    }
    return Math.max(this.gathering.get(to)?.until ?? now, this.freeAt.get(to) ?? now) - now;
  }

  async send({ to }: OutboxQueue, quit: AbortSignal): Promise<void> {
    const { store, clock } = this.parts.engine;
    const queue = queueOfChannel(to);
    const channel = channelsIn(store).find(({ name }) => name === to);
    if (!channel) return this.parts.engine.submit(() => store.outbox.clear(queue));
    const waiting = store.outbox.waiting(queue);
    const outdated = waiting.filter((alert) => alert.channel && !troubleOfChannel(store, alert.channel));
    if (outdated.length)
      return this.parts.engine.submit(() => store.outbox.remove(outdated.map(({ id }) => id)));
    const gathered = this.gathering.get(to);
    if (gathered) gathered.isSent = true;
    const earliest = clock.monotonic() - (PACE.burst - 1) * PACE.every;
    this.freeAt.set(to, Math.max(this.freeAt.get(to) ?? earliest, earliest) + PACE.every);
    const [first = [], ...later] = batchesOf(waiting, channel.kind);
    await this.deliver(channel, first, later, quit);
  }

  /** Says whether those behind it may follow. */
  private async deliver(
    channel: AlertChannel,
    batch: Batch,
    later: Batch[],
    quit: AbortSignal,
  ): Promise<boolean> {
    const { tries = 0, refusals = 0 } = recordOf(this.parts.engine.store, queueOfChannel(channel.name));
    let verdict = await this.attempt(channel, batch, quit);
    if (verdict.is === 'away' && verdict.isOwnFault && tries + 1 >= KEEPS_FAILING)
      verdict = (await this.crossCheck(channel, batch, later, quit)) ?? verdict;
    if (verdict.is !== 'message-refused' || batch.length === 1 || refusals >= REFUSES_ALL) {
      await this.record(channel, batch, verdict);
      return isOver(verdict);
    }
    const middle = Math.ceil(batch.length / 2);
    for (const half of [batch.slice(0, middle), batch.slice(middle)])
      for (const part of batchesOf(half, channel.kind))
        if (!(await this.deliver(channel, part, [], quit))) return false;
    return true;
  }

  /** A receiver that fails at a message, takes another job's, and fails at the first again, has refused that. */
  private async crossCheck(
    channel: AlertChannel,
    batch: Batch,
    later: Batch[],
    quit: AbortSignal,
  ): Promise<Verdict | undefined> {
    const other = later.find((alerts) => !alerts.some(({ job }) => batch.some((own) => own.job === job)));
    const answer = other && (await this.attempt(channel, other, quit));
    if (!other || answer?.is !== 'delivered') return undefined;
    await this.record(channel, other, answer);
    const again = await this.attempt(channel, batch, quit);
    return again.is === 'away' && again.isOwnFault ? { ...again, is: 'message-refused' } : again;
  }

  private async attempt(channel: AlertChannel, batch: Batch, quit: AbortSignal): Promise<Verdict> {
    const { sendAlerts } = await import('./channels/index.js');
    const verdict = await sendAlerts(channel, batch, await this.parts.outside(), quit);
    const [only] = batch.length === 1 ? batch : [];
    const what = `${only ? `the alert "${only.event}" of "${only.job}"` : plural(batch.length, 'alert')} to "${channel.name}"`;
    if ('why' in verdict) logLine(`could not send ${what}: ${verdict.why}`, 'warn');
    else logLine(`sent ${what}`);
    return unlessOffline(verdict, this.parts.engine);
  }

  private async record(channel: AlertChannel, batch: Batch, verdict: Verdict): Promise<void> {
    const { engine, events } = this.parts;
    const ids = batch.map(({ id }) => id);
    const wasInTrouble = recordOf(engine.store, queueOfChannel(channel.name)).trouble !== undefined;
    await engine.submit((turn) => {
      // How the old one has failed says nothing of a channel that has replaced it meanwhile.
      if (channelsIn(turn.store).includes(channel)) recordChannelTry(turn, channel.name, ids, verdict);
      else if (verdict.is === 'delivered') turn.store.outbox.remove(ids);
    });
    const isPlain = verdict.is === 'delivered' && !verdict.missed && !wasInTrouble;
    events.publish({ type: isPlain ? 'notices' : 'status' });
  }
}
