import { kindOf } from '../../main/catalog/work/index.js';
import { draftOf } from '../editor/draft.js';
import { runCommand } from '../lib/commands.js';
import { go } from '../lib/navigation.js';
import { useTemplates } from '../lib/use-live.js';
import { Button, Failure } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { FoundJobs } from './found-jobs.js';

/** What an empty list offers. An example only opens in the editor: nothing runs until it is saved. */
export function Starters() {
  const { value, error } = useTemplates();
  return (
    <section class="starters" aria-label="Ways to start">
      <h2>No jobs yet</h2>
      <p class="muted">Start from an example and make it yours, or bring the jobs that you have.</p>
      <FoundJobs />
      <Failure error={error} />
      <div class="templates">
        {value?.templates.flatMap(({ title, description, jobs }) =>
          jobs
            .slice(0, 1)
            .map(draftOf)
            .map((draft) => (
              <button type="button" class="template" onClick={() => go({ screen: 'editor', draft })}>
                <Icon name={kindOf(draft)} tone="busy" />
                <strong>{title}</strong>
                <span class="muted">{description}</span>
              </button>
            )),
        )}
      </div>
      <div class="row">
        <Button onClick={() => runCommand('import-jobs')}>Import from another scheduler…</Button>
        <Button onClick={() => runCommand('import-crontab')}>Import a crontab…</Button>
        <Button onClick={() => runCommand('import-file')}>Import a job file…</Button>
      </div>
    </section>
  );
}
