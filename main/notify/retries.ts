import { SECOND } from '../base/units.js';
import type { Notice } from '../contract/notices.js';
import { presenter } from '../views/present.js';
import type { JobView } from '../contract/views.js';
import type { Engine } from '../engine/index.js';

/** A run gets this long to start, as its needs may have to be read first. */
const START = SECOND;

interface Screen {
  show(notice: Notice): void;
  dismiss(key: string): void;
}

interface Retry {
  /** The notice whose button was pressed. */
  notice: Notice;
  /** The job's run at that moment. Any other is the one that was asked for. */
  runId: number | null;
  cancelDelay?: () => void;
  /** What its notification says now, without details that drift, such as the battery's charge. */
  gist?: string;
}

const keyOf = (jobId: number): string => `retry-${jobId}`;

function wordsOf({ name, state, repeats, reason }: JobView): Pick<Notice, 'title' | 'body'> {
  if (state !== 'running') return { title: `${name} is waiting to run`, body: reason };
  const body = repeats ? 'It runs again when this run has ended' : 'No second run was started';
  return { title: `${name} is running already`, body };
}

/** Says why a run that a notification's Retry has asked for has not started, for as long as that is so. */
export class Retries {
  private readonly byJob = new Map<number, Retry>();

  constructor(
    private readonly engine: Engine,
    private readonly screen: Screen,
  ) {}

  /** `ask` requests the run. */
  async follow(notice: Notice, ask: () => Promise<unknown>): Promise<void> {
    const { jobId = 0 } = notice;
    const retry: Retry = { notice, runId: this.viewOf(jobId)?.runId ?? null };
    await ask();
    this.forget(jobId);
    this.byJob.set(jobId, retry);
    retry.cancelDelay = this.engine.clock.after(START, () => {
      retry.cancelDelay = undefined;
      this.update();
    });
  }

  update(): void {
    for (const [jobId, retry] of this.byJob) {
      const job = this.viewOf(jobId);
      if (job?.runId !== retry.runId || !(job.busy || job.state === 'blocked')) this.forget(jobId);
      else if (!retry.cancelDelay) this.tell(retry, job);
    }
  }

  close(): void {
    for (const jobId of this.byJob.keys()) this.forget(jobId);
  }

  private tell(retry: Retry, job: JobView): void {
    const words = wordsOf(job);
    const gist = words.body.replace(/ \(.*?\)/g, '');
    if (gist === retry.gist) return;
    if (retry.gist === undefined) this.screen.dismiss(retry.notice.key);
    retry.gist = gist;
    const { category } = retry.notice;
    this.screen.show({ key: keyOf(job.id), jobId: job.id, category, ...words, actions: [] });
  }

  private forget(jobId: number): void {
    const retry = this.byJob.get(jobId);
    this.byJob.delete(jobId);
    retry?.cancelDelay?.();
    if (retry?.gist !== undefined) this.screen.dismiss(keyOf(jobId));
  }

  private viewOf(jobId: number): JobView | undefined {
    const job = this.engine.store.jobs.get(jobId);
    return job && presenter(this.engine)(job);
  }
}
