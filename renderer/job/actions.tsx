import type { BulkMethod } from '../../main/contract/channels.js';
import type { Params } from '../../main/contract/methods.js';
import type { JobView } from '../../main/contract/views.js';
import { offers, titleOf } from '../../main/words/actions.js';
import { draftOf } from '../editor/draft.js';
import { call, request } from '../lib/bridge.js';
import { counted, quoted } from '../lib/format.js';
import { go } from '../lib/navigation.js';
import { attempt, say } from '../lib/toasts.js';
import { Button } from '../ui/controls.js';
import { showDialog } from '../ui/dialog.js';
import type { MenuItem } from '../ui/menu.js';
import { hasFailed } from '../ui/state.js';
import { LinkedDialog } from './linked-dialog.js';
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

const sayDone = (done: string, count: number): void =>
  say({ text: count ? `${done} ${counted(count, 'job')}` : 'That changed nothing' });

export function actOnMany<M extends BulkMethod>(
  method: M,
  params: Params<M> & { ids: number[] },
  done: string,
): void {
  attempt(bulk(method, params).then(({ count }) => sayDone(done, count)));
}

const describePassedOver = ([first = '', ...others]: string[], why: [one: string, several: string]): string =>
  first &&
  (others.length
    ? `. Not ${quoted(first)} and ${others.length} more, which ${why[1]}`
    : `. Not ${quoted(first)}, which ${why[0]}`);

async function restore(undo: number | null): Promise<void> {
  const { renamed } = await request('bulk', 'jobs.restore', { undo });
  if (renamed.length)
    say({ text: `A new job has taken its name, so it is back as ${renamed.map(quoted).join(', ')}` });
}

export function runMany(ids: number[], force = false): void {
  async function run() {
    const { count, passedOver } = await bulk('jobs.run', { ids, force, partly: ids.length > 1 });
    const rest = describePassedOver(passedOver, ['cannot run yet', 'cannot run yet']);
    say({ text: `Asked to run ${counted(count, 'job')}${rest}`, isError: Boolean(rest) });
  }
  attempt(run());
}

export function cancelJobs(ids: number[]): void {
  async function cancel() {
    const { count, cancelled, undo } = await bulk('jobs.cancel', { ids, undoable: true });
    if (undo === null) return sayDone('Cancelled', count);
    say({
      text: `Cancelled ${counted(count, 'job')}${cancelled ? `, and ${cancelled} that came after` : ''}`,
      undo: () => attempt(restore(undo)),
    });
  }
  attempt(cancel());
}

export function deleteJobs(ids: number[], onDeleted?: () => void): void {
  async function remove() {
    const [only] = ids.length === 1 ? (await call('jobs.list', { ids, brief: true })).jobs : [];
    const { count, cancelled, undo, passedOver } = await bulk('jobs.remove', {
      ids,
      undoable: true,
      partly: ids.length > 1,
    });
    onDeleted?.();
    const orphans = `, and cancelled ${counted(cancelled, 'job')} that came after ${count === 1 ? 'it' : 'them'}`;
    const rest = describePassedOver(passedOver, ['follows a linked file', 'follow linked files']);
    say({
      text: `Deleted ${only ? quoted(only.name) : counted(count, 'job')}${cancelled ? orphans : ''}${rest}`,
      ...(count ? { undo: () => attempt(restore(undo)) } : { isError: true }),
    });
  }
  attempt(remove());
}

export function snoozeItems(ids: number[], isSnoozed = true): (MenuItem | false)[] {
  const snooze = async (until: string | null) => {
    const { count } = await bulk('jobs.snooze', { ids, until, postponeOnly: true });
    sayDone(until ? 'Snoozed' : 'Ended the snooze of', count);
  };
  const item = (label: string, until: string | null) => ({ label, choose: () => attempt(snooze(until)) });
  return [
    item('For 10 minutes', '10m'),
    item('For an hour', '1h'),
    item('For a day', '1d'),
    { label: 'Until…', choose: () => showDialog(<SnoozeDialog snooze={snooze} />) },
    isSnoozed && { ...item('End the snooze', null), isSeparated: true },
  ];
}

async function edit({ id }: Target): Promise<void> {
  const job = await call('jobs.get', { job: id });
  if (job.retired) throw new Error(`this job is retired; put it back in ${job.source}, or duplicate it`);
  if (job.linked) showDialog(<LinkedDialog job={job} onDetached={() => edit(job)} />);
  else go({ screen: 'editor', id, base: job.definition, draft: draftOf(job.definition) });
}

async function duplicate({ id }: Target): Promise<void> {
  const { definition } = await call('jobs.get', { job: id });
  const name = `${[...definition.name].slice(0, 95).join('')} copy`;
  go({ screen: 'editor', draft: draftOf({ ...definition, name }) });
}

/** What the shortcuts do to the job at hand. */
export const jobCommands = (job: JobView) => ({
  run() {
    const runs = call('jobs.run', { ids: [job.id] });
    const when =
      job.state === 'running' ? 'again when this run ends' : isHeld(job) && `once it has ${unmetNeeds(job)}`;
    attempt(runs.then(() => when && say({ text: `${quoted(job.name)} will run ${when}` })));
  },
  pause: () => setPaused(job, !job.paused),
  edit: () => attempt(edit(job)),
  duplicate: () => attempt(duplicate(job)),
});

export const isHeld = (job: JobView): boolean => offers(job, 'run-anyway') && !job.frozen;

export const unmetNeeds = (job: JobView): string =>
  job.needs.flatMap(({ status, wants }) => (status === 'unmet' ? wants : [])).join(' and ');

/** A run that would only wait does not call itself "now". */
export function RunButton({ job, onRun }: { job: JobView; onRun?: () => void }) {
  const held = offers(job, 'run-anyway');
  const run = (force: boolean) => () => {
    onRun?.();
    runNow(job, force);
  };
  const unmet = unmetNeeds(job);
  return (
    <>
      <Button
        icon={hasFailed(job) ? 'retry' : 'play'}
        title={held ? `${job.frozen ? 'Go on' : 'Run now'}, without waiting for ${unmet}` : undefined}
        disabled={!held && !offers(job, 'run')}
        onClick={run(held)}
      >
        {titleOf(held ? 'run-anyway' : 'run', job)}
      </Button>
      {held && offers(job, 'run') && (
        <Button title={`Wait for ${unmet}, and then run`} onClick={run(false)}>
          {titleOf('run', job)}
        </Button>
      )}
    </>
  );
}
