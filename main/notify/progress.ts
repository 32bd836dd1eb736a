import { SECOND } from '../base/units.js';
import type { Notice } from '../contract/notices.js';
import type { Engine, EngineEvent } from '../engine/index.js';
import { presenter } from '../views/present.js';

const UPDATE_EVERY = SECOND;
/** Work that reports progress counts as long from here on, also without `longRunning`. */
const LONG = 10 * SECOND;

interface Screen {
  updatesInPlace(): boolean;
  /** Says whether it is shown. */
  show(notice: Notice, isUpdate: boolean): boolean;
  dismiss(key: string): void;
}

/** Keeps a notification with Cancel up for each long run, and takes it down when the run ends. */
export class ProgressNotices {
  /** By run: what its notification says now. */
  private readonly shown = new Map<number, Notice>();
  private cancelUpdate: (() => void) | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly screen: Screen,
  ) {}

  hear(event: EngineEvent): void {
    if (event.type === 'ended' && this.shown.delete(event.run.id)) this.screen.dismiss(`run-${event.run.id}`);
    if (event.type === 'progress' || (event.type === 'started' && event.job.spec.longRunning))
      this.updateSoon();
  }

  close(): void {
    this.cancelUpdate?.();
    for (const runId of this.shown.keys()) this.screen.dismiss(`run-${runId}`);
  }

  private updateSoon(): void {
    this.cancelUpdate ??= this.engine.clock.after(UPDATE_EVERY, () => {
      this.cancelUpdate = undefined;
      this.update();
    });
  }

  private update(): void {
    for (const attempt of this.engine.active) {
      const { run, spec, progress, stopReason } = attempt;
      const isQuiet = spec.notify === 'failure' || spec.notify === 'output';
      if (stopReason || spec.notify === 'never' || (!spec.longRunning && (!progress || isQuiet))) continue;
      if (!spec.longRunning && this.engine.clock.now() - run.start < LONG) {
        this.updateSoon();
        continue;
      }
      const notice = this.noticeOf(attempt);
      const shown = this.shown.get(run.id);
      // That it is paused, or goes on, is worth a new notification where one cannot be changed.
      if (shown?.title === notice.title && (shown.body === notice.body || !this.screen.updatesInPlace()))
        continue;
      if (this.screen.show(notice, shown !== undefined)) this.shown.set(run.id, notice);
    }
  }

  private noticeOf({ run, spec, progress, isFrozen }: Engine['active'][number]): Notice {
    const fraction = progress?.fraction ?? undefined;
    const job = isFrozen ? this.engine.store.jobs.get(run.jobId) : undefined;
    const words = job ? presenter(this.engine, true)(job).reason : progress?.text;
    return {
      key: `run-${run.id}`,
      jobId: run.jobId,
      runId: run.id,
      category: 'progress',
      title: `${spec.name} is ${isFrozen ? 'paused' : 'running'}`,
      body:
        [fraction === undefined ? '' : `${Math.round(fraction * 100)}%`, words].filter(Boolean).join(' · ') ||
        'Running',
      fraction,
      actions: isFrozen ? ['proceed', 'cancel'] : ['cancel', 'log'],
    };
  }
}
