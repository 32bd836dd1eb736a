import type { BulkMethod } from '../../main/contract/channels.js';
import type { Params } from '../../main/contract/methods.js';
import type { JobView } from '../../main/contract/views.js';
import { draftOf } from '../editor/draft.js';
import { call, request } from '../lib/bridge.js';
import { counted, quoted } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { attempt, say } from '../lib/toasts.js';
import { showDialog } from '../ui/dialog.js';
import type { MenuItem } from '../ui/menu.js';
import { SnoozeDialog } from './snooze-dialog.js';

type Target = Pick<JobView, 'id'>;

export const runNow = ({ id }: Target, force = false) => attempt(call('jobs.run', { ids: [id], force }));
export const cancelRun = ({ id }: Target) => attempt(call('jobs.cancel', { ids: [id], runOnly: true }));
export const cancelJob = ({ id }: Target) => attempt(call('jobs.cancel', { ids: [id] }));
export const setPaused = ({ id }: Target, paused: boolean) =>
  attempt(call('jobs.pause', { ids: [id], resume: !paused }));

/** Leaves out the jobs that have gone since they were selected. */
async function bulk<M extends BulkMethod>(method: M, params: Params<M> & { ids: number[] }) {
  const ids = await request('job-ids', { ids: params.ids });
  if (!ids.length) throw new Error(params.ids.length === 1 ? 'that job is gone' : 'those jobs are gone');
  return request('bulk', method, { ...params, ids });
}

export function actOnMany<M extends BulkMethod>(
  method: M,
  params: Params<M> & { ids: number[] },
  done: string,
): void {
  attempt(bulk(method, params).then(({ count }) => say({ text: `${done} ${counted(count, 'job')}` })));
}

export function deleteJobs(ids: number[], onDeleted?: () => void): void {
  async function remove() {
    const [first] = (await call('jobs.list', { ids, limit: 1, brief: true })).jobs;
    const { count, undo } = await bulk('jobs.remove', { ids, undoable: true });
    onDeleted?.();
    say({
      text: `Deleted ${count === 1 && first ? quoted(first.name) : counted(count, 'job')}`,
      undo: () => attempt(request('bulk', 'jobs.restore', { undo })),
    });
  }
  attempt(remove());
}

export function snoozeItems(ids: number[], isSnoozed = true): (MenuItem | false)[] {
  const snooze = async (until: string | null) => {
    const { count } = await bulk('jobs.snooze', { ids, until });
    say({ text: `${until ? 'Snoozed' : 'Ended the snooze of'} ${counted(count, 'job')}` });
  };
  const item = (label: string, until: string | null) => ({ label, choose: () => attempt(snooze(until)) });
  return [
    item('For 10 minutes', '10m'),
    item('For an hour', '1h'),
    item('For a day', '1d'),
    { label: 'Until…', choose: () => showDialog(<SnoozeDialog snooze={snooze} />) },
    isSnoozed && { ...item('End the snooze', null), apart: true },
  ];
}

async function edit({ id }: Target): Promise<void> {
  go({ screen: 'editor', id, draft: draftOf((await call('jobs.get', { job: id })).definition) });
}

async function duplicate({ id }: Target): Promise<void> {
  const { definition } = await call('jobs.get', { job: id });
  const name = `${[...definition.name].slice(0, 95).join('')} copy`;
  go({ screen: 'editor', draft: draftOf({ ...definition, name }) });
}

/** What the shortcuts do to the job at hand. */
export const jobCommands = (job: JobView) => ({
  run: () => runNow(job),
  pause: () => setPaused(job, !job.paused),
  edit: () => attempt(edit(job)),
  duplicate: () => attempt(duplicate(job)),
});
