import type { Session } from '../socket/session.js';
import { type WaitOptions, waitForResult } from '../socket/wait.js';
import type { Json } from '../base/data.js';
import { observe } from '../contract/live.js';
import type { Api, JobRef, Selection } from '../contract/methods.js';
import type { JobDetail, JobView, RunView } from '../contract/views.js';
import type { IfExists, JobFilter, Page } from '../engine/index.js';
import { openSession } from '../host/borrow.js';
import { resolvePaths } from '../host/home.js';
import type { JobInput } from './job-input.js';

export interface EnqueueOptions {
  /** What to do where a name exists. Without it, that is an error. */
  ifExists?: IfExists;
}

/** A job's id, its name, or any selection. */
export type Target = JobRef | Selection;

const selectionOf = (target: Target): Selection =>
  typeof target === 'number' ? { ids: [target] } : typeof target === 'string' ? { names: [target] } : target;

/**
 * Lull, from a program. It talks to the running app or `lull serve`; with neither, it edits the store itself, and the
 * jobs run once Lull does. Errors are `LullError`s. An idle client does not keep its process alive.
 */
export class LullClient {
  /** The whole contract, for what the methods here leave out. */
  readonly api: Api;
  private readonly session: Session;

  constructor({ home }: { home?: string } = {}) {
    this.api = this.session = openSession(resolvePaths(home));
  }

  /** Settles once the job is durable. Relative paths count from the current folder. */
  async enqueue(job: JobInput, options?: EnqueueOptions): Promise<JobView> {
    return (await this.enqueueAll([job], options))[0] as JobView;
  }

  /** Adds all of the jobs, or none. */
  async enqueueAll(jobs: JobInput[], { ifExists }: EnqueueOptions = {}): Promise<JobView[]> {
    return (await this.api.call('jobs.add', { jobs, ifExists, folder: process.cwd() })).jobs;
  }

  /** Adds stages that run one after another. The jobs of a list run side by side, and the next stage joins them. */
  chain(stages: (JobInput | JobInput[])[], options?: EnqueueOptions): Promise<JobView[]> {
    const lists = stages.map((stage) => [stage].flat()).filter((stage) => stage.length);
    const jobs = lists.flatMap((stage, index) =>
      stage.map((job) => ({
        ...job,
        after: [...[job.after ?? []].flat(), ...(lists[index - 1] ?? []).map(({ name }) => name)],
      })),
    );
    return this.enqueueAll(jobs, options);
  }

  get(job: JobRef): Promise<JobDetail> {
    return this.api.call('jobs.get', { job });
  }

  async query(filter: JobFilter & Page = {}): Promise<JobView[]> {
    return (await this.api.call('jobs.list', filter)).jobs;
  }

  /** Calls `listener` with the matching jobs at once, and whenever they differ. Returns a function that stops it. */
  observe(
    filter: JobFilter & Page,
    listener: (jobs: JobView[]) => void,
    onError: (error: unknown) => void = console.error,
  ): () => void {
    return observe(this.api, () => this.query(filter), listener, onError);
  }

  wait(job: JobRef, options?: Pick<WaitOptions, 'timeoutMs' | 'next'>): Promise<JobView> {
    return waitForResult(this.api, job, options);
  }

  async run(target: Target, { force, input }: { force?: boolean; input?: Json } = {}): Promise<JobView[]> {
    return (await this.api.call('jobs.run', { ...selectionOf(target), force, input })).jobs;
  }

  async cancel(target: Target): Promise<JobView[]> {
    return (await this.api.call('jobs.cancel', selectionOf(target))).jobs;
  }

  /** When `cancel({ all: true })` was last called, by anyone. */
  async lastCancelAll(): Promise<string | null> {
    return (await this.api.call('status.get', {})).lastCancelAll;
  }

  async pause(target: Target): Promise<JobView[]> {
    return (await this.api.call('jobs.pause', selectionOf(target))).jobs;
  }

  async resume(target: Target): Promise<JobView[]> {
    return (await this.api.call('jobs.pause', { ...selectionOf(target), resume: true })).jobs;
  }

  /** `until` is a duration or a time; null takes the snooze back. */
  async snooze(target: Target, until: string | null): Promise<JobView[]> {
    return (await this.api.call('jobs.snooze', { ...selectionOf(target), until })).jobs;
  }

  async remove(target: Target): Promise<JobView[]> {
    return (await this.api.call('jobs.remove', selectionOf(target))).jobs;
  }

  async emit(event: string, data?: Json): Promise<JobView[]> {
    return (await this.api.call('events.emit', { event, data })).jobs;
  }

  /** Answers the question that a job has asked. */
  async reply(job: JobRef, text: string): Promise<JobView> {
    return (await this.api.call('jobs.reply', { job, text })).jobs[0] as JobView;
  }

  async history(job: JobRef): Promise<RunView[]> {
    return (await this.api.call('runs.list', { job })).runs;
  }

  close(): Promise<void> {
    return this.session.close();
  }
}

export const connect = (options?: { home?: string }): LullClient => new LullClient(options);
