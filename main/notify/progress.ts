import { SECOND } from '../base/units.js';
import type { Notice } from '../contract/notices.js';
import type { Engine, EngineEvent } from '../engine/index.js';

const UPDATE_EVERY = SECOND;
/** Work that reports progress counts as long from here on, also without `longRunning`. */
const LONG = 10 * SECOND;

interface Screen {
  updatesInPlace(): boolean;
  show(notice: Notice): void;
  dismiss(key: string): void;
}

/** Keeps a notification with Cancel up for each long run, and takes it down when the run ends. */
export class ProgressNotices {
  /** By run: what its notification says now. */
  private readonly shown = new Map<number, string>();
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
    for (const { run, spec, progress, stopReason } of this.engine.active) {
      if (
        stopReason ||
        spec.notify === 'never' ||
        (!spec.longRunning && (!progress || spec.notify === 'failure'))
      )
        continue;
      if (!spec.longRunning && this.engine.clock.now() - run.start < LONG) {
        this.updateSoon();
        continue;
      }
      const fraction = progress?.fraction ?? undefined;
      const body =
        [fraction === undefined ? '' : `${Math.round(fraction * 100)}%`, progress?.text]
          .filter(Boolean)
          .join(' · ') || 'Running';
      if (this.shown.has(run.id) && (this.shown.get(run.id) === body || !this.screen.updatesInPlace()))
        continue;
      this.shown.set(run.id, body);
      const about = { key: `run-${run.id}`, jobId: run.jobId, runId: run.id };
      this.screen.show({
        ...about,
        category: 'progress',
        title: `${spec.name} is running`,
        body,
        fraction,
        actions: ['cancel', 'log'],
      });
    }
  }
}
