import { listed } from '../../main/base/units.js';
import { runCommand } from '../lib/commands.js';
import { counted, quoted } from '../lib/format.js';
import { useLive } from '../lib/use-live.js';
import { scanForJobs } from '../transfer/import-dialog.js';
import { Button } from '../ui/controls.js';

const NAMED = 4;

/** Offers the jobs that this user's other schedulers hold, if there are any. */
export function FoundJobs() {
  const found = useLive(scanForJobs, [], { on: [] }).value?.imports ?? [];
  if (!found.length) return null;
  const names = found.slice(0, NAMED).map(({ job, format }) => `${quoted(job.name)} in ${format}`);
  return (
    <section class="found-jobs row" aria-label="Found on this computer">
      <div class="grow">
        <strong>This computer already has {counted(found.length, 'job')} of yours</strong>
        <p class="muted">
          {listed([...names, ...(found.length > NAMED ? [`${found.length - NAMED} more`] : [])], 'and')}
        </p>
      </div>
      <Button look="primary" onClick={() => runCommand('import-jobs')}>
        {found.length > 1 ? 'Bring them in…' : 'Bring it in…'}
      </Button>
    </section>
  );
}
