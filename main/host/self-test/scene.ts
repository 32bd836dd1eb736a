import { describeProblem } from '../../catalog/problems.js';
import type { Api } from '../../contract/methods.js';
import { hasResult } from '../../contract/live.js';
import type { JobDetail } from '../../contract/views.js';
import type { Platform } from '../../platform/platform.js';
import type { TestSite } from './site.js';
import { insist, until } from './step.js';

/** What the steps work with. `api` is that of the Lull that runs the test's jobs. */
export interface Scene {
  api: Api;
  platform: Platform;
  site: TestSite;
  signal: AbortSignal;
}

/** By name, in their order. Each gives the words for what it has seen work. */
export type Steps = Record<string, (scene: Scene) => Promise<string>>;

export async function addJob({ api, site }: Pick<Scene, 'api' | 'site'>, job: object): Promise<void> {
  await api.call('jobs.add', {
    jobs: [{ notify: 'never', ...job }],
    folder: site.files,
    ifExists: 'replace',
  });
}

/** Without Lull's advice, since the job and its log are gone when the user reads it. */
export const troubleOf = ({ problems, reason }: JobDetail): string =>
  problems.map(describeProblem).join('; ') || reason;

export function resultOf({ api, signal }: Scene, name: string): Promise<JobDetail> {
  const look = async () => {
    const job = await api.call('jobs.get', { job: name });
    insist(job.health !== 'unready', troubleOf(job));
    return hasResult(job) ? job : undefined;
  };
  return until(look, 'its job has not ended', { signal });
}

/** Runs a job, which must succeed without a warning, and gives its log. */
export async function runJob(scene: Scene, job: { name: string } & Record<string, unknown>): Promise<string> {
  await addJob(scene, job);
  const ended = await resultOf(scene, job.name);
  insist(ended.state === 'succeeded' && !ended.problems.length, troubleOf(ended));
  return (await scene.api.call('logs.read', { runId: ended.runId ?? 0 })).text;
}
