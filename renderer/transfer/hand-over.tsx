import type { PlannedImport } from '../../main/contract/imports.js';
import type { JobView } from '../../main/contract/views.js';
import { RunButton, setPaused } from '../job/actions.js';
import { call } from '../lib/bridge.js';
import { counted, sentence } from '../lib/format.js';
import { useLive } from '../lib/use-live.js';
import { Button, Failure } from '../ui/controls.js';
import { Dialog } from '../ui/dialog.js';
import { StateIcon, lookOfJob } from '../ui/state.js';

function standing({ reason, lastResult: last, busy }: JobView): string {
  if (!last || busy) return reason;
  return `${sentence(last.result)}${last.result === 'failed' && last.message ? `: ${last.message}` : ''} · ${reason}`;
}

/** After an import: try each job, switch its original off, and let Lull take over. */
export function HandOver({ imports }: { imports: PlannedImport[] }) {
  const names = imports.map(({ job }) => job.name);
  const { value, error } = useLive(() => call('jobs.list', { names, brief: true }), []);
  return (
    <Dialog title={`Imported ${counted(imports.length, 'job')}`}>
      <p>
        An imported job arrives paused, and you can try it now. Switch its original off before you resume it,
        or it will run twice.
      </p>
      <Failure error={error} />
      <ul class="found">
        {imports.map(({ job: { name }, switchOff }) => {
          const job = value?.jobs.find((one) => one.name === name);
          if (!job) return null;
          return (
            <li aria-label={name}>
              <div class="row">
                <StateIcon look={lookOfJob(job)} />
                <bdi class="job-name clip grow">{name}</bdi>
                <RunButton job={job} />
                <Button onClick={() => setPaused(job, !job.paused)}>{job.paused ? 'Resume' : 'Pause'}</Button>
              </div>
              <div class="found-detail">
                <p role="status">{standing(job)}</p>
                {switchOff && (
                  <p class="muted">
                    To switch the original off,{' '}
                    {'words' in switchOff
                      ? `${switchOff.words}.`
                      : ['run in a terminal: ', <code class="command">{switchOff.command}</code>]}
                  </p>
                )}
              </div>
            </li>
          );
        })}
      </ul>
    </Dialog>
  );
}
