import { type JsonObject, sameData } from '../../main/base/data.js';
import { hasResult } from '../../main/contract/live.js';
import { UpcomingRuns } from '../job/upcoming-runs.js';
import { call } from '../lib/bridge.js';
import { useLive, useNow } from '../lib/use-live.js';
import { Warning } from '../ui/controls.js';
import { draftOf, merged } from './draft.js';
import { TIMING_KEYS } from './schedule-model.js';
import { usePreview } from './use-preview.js';

const timingOf = (draft: JsonObject) =>
  Object.fromEntries([...TIMING_KEYS, 'on', 'after'].map((key) => [key, draft[key]]));

interface PreviewProps {
  id: number | undefined;
  draft: JsonObject;
  yaml: string | undefined;
}

/** Asks about the schedule alone, so that it shows while the rest of the job is still unwritten. */
export function SchedulePreview({ id, draft, yaml }: PreviewProps) {
  const job = merged({ name: 'preview', remind: 'preview' }, timingOf(draft));
  const { preview, problems } = usePreview(yaml === undefined ? { job } : { yaml });
  // What is missing, or has seldom held, shows once the whole job is valid.
  const whole = usePreview(yaml === undefined ? { job: draft } : { yaml }).preview;
  const stored = useLive(async () => (id === undefined ? null : call('jobs.get', { job: id })), [id], {
    on: [],
  }).value;
  const now = useNow(10_000);
  // A preview counts from now, but a stored job keeps its rhythm.
  const isAsStored =
    stored &&
    preview &&
    sameData(timingOf(draftOf(stored.definition)), timingOf(draftOf(preview.definition)));
  const staysFinished = isAsStored && !stored.repeats && hasResult(stored);
  return (
    <aside class="preview" aria-label="Preview">
      <h2>Next runs</h2>
      {staysFinished && (
        <p class="muted">None: this job has finished. After saving, choose Run now, or give it a new time.</p>
      )}
      {preview && !staysFinished && (
        <UpcomingRuns {...(isAsStored && stored.upcoming.length ? stored : preview)} now={now} />
      )}
      {stored && !isAsStored && preview?.definition.every && (
        <p class="muted small">Counted from now. The saved job goes on counting from when it was added.</p>
      )}
      {!isAsStored && preview?.warnings.map((warning) => <Warning text={warning} />)}
      {whole?.warnings
        .filter((warning) => !preview?.warnings.includes(warning))
        .map((warning) => (
          <Warning text={warning} />
        ))}
      {problems.length > 0 && (
        <p class="muted">They show here once the {yaml === undefined ? 'schedule' : 'job'} is valid.</p>
      )}
    </aside>
  );
}
