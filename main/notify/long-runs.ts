import { DAY, HOUR, MINUTE, describeDuration } from '../base/units.js';
import type { Notice } from '../contract/notices.js';
import type { Engine, EngineEvent, Job, Run } from '../engine/index.js';
import { keyOf } from './policy.js';

/** No shorter run is worth a word. */
const LEAST = 10 * MINUTE;
const TIMES_THE_LONGEST = 3;
/** For a job that has never succeeded. */
const FIRST_RUN = { plain: 2 * HOUR, longRunning: DAY };

/** Notices, once for each run, that it takes far longer than its job has before. Time frozen does not count, nor sleep on Linux. */
export class LongRuns {
  private readonly timers = new Map<number, () => void>();

  constructor(
    private readonly engine: Pick<Engine, 'clock' | 'store' | 'active'>,
    private readonly announce: (notice: Notice) => void,
  ) {}

  hear(event: EngineEvent): void {
    if (event.type === 'started' && event.job.spec.notify !== 'never')
      this.afterWorking(LEAST, event.run, () => this.compare(event.job, event.run));
    if (event.type !== 'ended') return;
    this.timers.get(event.run.id)?.();
    this.timers.delete(event.run.id);
  }

  close(): void {
    for (const cancel of this.timers.values()) cancel();
  }

  private afterWorking(ms: number, run: Run, then: () => void): void {
    const left = ms - (this.engine.active.find((attempt) => attempt.run.id === run.id)?.workedMs ?? 0);
    if (left <= 0) return then();
    const wait = Math.max(left, MINUTE);
    this.timers.set(
      run.id,
      this.engine.clock.after(wait, () => this.afterWorking(ms, run, then)),
    );
  }

  /** The history is read only now, which spares every short run that query. */
  private compare({ id, spec }: Job, run: Run): void {
    const good = this.engine.store.runs.ofJob(id).filter(({ result }) => result === 'succeeded');
    const longest = good.reduce(
      (most, { start, end, pausedMs = 0 }) => Math.max(most, (end ?? start) - start - pausedMs),
      0,
    );
    const limit = good.length
      ? Math.max(LEAST, longest * TIMES_THE_LONGEST)
      : FIRST_RUN[spec.longRunning ? 'longRunning' : 'plain'];
    const before = good.length
      ? `its longest so far took ${describeDuration(longest)}`
      : 'it has never finished';
    this.afterWorking(limit, run, () =>
      this.announce({
        key: keyOf(id),
        category: 'overdue',
        jobId: id,
        runId: run.id,
        title: `${spec.name} is taking long`,
        body: `It has run for ${describeDuration(limit)}, and ${before}. It may hang.`,
        actions: ['cancel', 'log'],
      }),
    );
  }
}
