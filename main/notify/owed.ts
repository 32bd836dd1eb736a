import { troubleOfChannel } from '../outbox/standing.js';
import { DAY } from '../base/units.js';
import type { Notice } from '../contract/notices.js';
import {
  type Effect,
  type Engine,
  type EngineEvent,
  type Store,
  TROUBLES,
  hasFailed,
  isFlapping,
  isItem,
  overdueFrom,
  standingProblems,
  troubleOf,
} from '../engine/index.js';
import { presenter } from '../views/present.js';
import { noticeOfResult, noticeOfTrouble } from './policy.js';
import { countItems } from '../views/queues.js';
import { describeCounts } from '../words/queue.js';

/* A notice is owed from the commit that causes it until it has been shown, or is no longer true. */

export interface OwedNotice extends Notice {
  at: number;
}

export const DESKTOP = { kind: 'notice', to: 'desktop' } as const;

type Stored = OwedNotice & { id: number };

/** Oldest first. The outbox keeps all of a notice's fields, though it knows only a few. */
export const owedNotices = ({ outbox }: Store): Stored[] => outbox.waiting(DESKTOP) as unknown as Stored[];

export const owedNotice = ({ outbox }: Store, key: string) => outbox.withKey(key) as Stored | undefined;

/** The successes of a queue's items are told once, when the last has ended. */
function withinQueue(
  notice: Notice | null,
  { job, run }: Extract<Effect, { type: 'ended' }>,
  { store }: Engine,
): Notice | null {
  if (notice?.category !== 'success' || !job || !isItem(job) || job.spec.notify || run.cause === 'manual')
    return notice;
  const { queue = '' } = job.spec;
  if (store.queue.line(queue, 1).length) return null;
  const counts = countItems(store, queue).get(queue);
  if (!counts || counts.all === 1) return notice;
  const title = `The queue "${queue}" ${counts.waiting ? 'has only paused items left' : 'is done'}`;
  return { ...notice, key: `queue-${queue}`, title, body: describeCounts(counts), actions: [] };
}

export function noticeOf(event: EngineEvent | Effect, engine: Engine): Notice | null {
  if (event.type === 'ended') return withinQueue(noticeOfResult(event), event, engine);
  if (event.type !== 'trouble' || (event.job.spec.notify === 'never' && event.health !== 'overdue'))
    return null;
  const { job, health, isRecall } = event;
  return noticeOfTrouble(job, health, presenter(engine)(job), engine.clock.now(), isRecall);
}

/** News add up, where any other notice replaces the one before. */
export function owe(store: Store, notice: OwedNotice): void {
  const earlier = owedNotice(store, notice.key);
  const addsUp = notice.category === 'news' && earlier?.category === 'news';
  // In one moment a job may turn unready, and then fail by the run that a crash has cut off.
  const isAnother =
    earlier?.runId !== notice.runId || (notice.health === 'failing' && earlier?.health !== 'failing');
  // A try that has failed must not put its notice back over a newer one.
  const isNewer = (earlier?.at ?? -Infinity) < notice.at || (isAnother && earlier?.at === notice.at);
  const body = addsUp ? `${notice.body}\n${earlier.body}`.slice(0, 1000) : notice.body;
  const message = { ...notice, body, kind: DESKTOP.kind };
  if (isNewer) store.outbox.add(DESKTOP.to, message);
}

export function isStillTrue(notice: Notice, { store, clock }: Engine): boolean {
  const { health, asks, category, runId, jobId, channel } = notice;
  if (channel !== undefined) return troubleOfChannel(store, channel) !== undefined;
  if (jobId === undefined) return true;
  const job = store.jobs.get(jobId);
  if (!job) return false;
  if (notice.isFlapping) return isFlapping(job);
  if (asks) return job.state.is === 'asking';
  if (health === 'overdue') return (overdueFrom(job, clock.zone()) ?? Infinity) <= clock.now();
  const hasWarning = standingProblems(job).some(({ finder }) => TROUBLES[finder] === 'warning');
  if (health === 'warning') return hasWarning && troubleOf(job) !== 'failing';
  if (health) return troubleOf(job) === health;
  if (category === 'overdue') return job.state.is === 'running' && job.state.runId === runId;
  return category !== 'success' || !hasFailed(job);
}

/** What an owed notice should say by now; nothing where it is no longer true, or a success of days ago. */
export function asOfNow(notice: OwedNotice, engine: Engine): Notice | undefined {
  const now = engine.clock.now();
  const job = engine.store.jobs.get(notice.jobId ?? 0);
  if (!isStillTrue(notice, engine) || (notice.category === 'success' && now - notice.at > DAY))
    return undefined;
  if (!job) return notice;
  const hasMovedOn =
    notice.health === 'overdue' || (notice.health === 'failing' && notice.runId !== job.lastRunId);
  return hasMovedOn && notice.health
    ? noticeOfTrouble(job, notice.health, presenter(engine)(job), now)
    : notice;
}
