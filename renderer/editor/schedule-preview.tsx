import { type JsonObject, sameData } from '../../main/base/data.js';
import type { JobSpec } from '../../main/engine/index.js';
import { UpcomingRuns } from '../job/upcoming-runs.js';
import { useNow } from '../lib/use-live.js';
import { Warning } from '../ui/controls.js';
import { draftOf, merged } from './draft.js';
import { TIMING_KEYS } from './schedule-model.js';
import { usePreview } from './use-preview.js';

const timingOf = (draft: JsonObject) =>
  Object.fromEntries([...TIMING_KEYS, 'on', 'after'].map((key) => [key, draft[key]]));

interface PreviewProps {
  id: number | undefined;
  /** The stored definition that the edit began from. */
  base: JobSpec | undefined;
  draft: JsonObject;
  yaml: string | undefined;
}

/** Asks about the schedule alone, so that it shows while the rest of the job is still unwritten. */
export function SchedulePreview({ id, base, draft, yaml }: PreviewProps) {
  const job = merged({ name: 'preview', remind: 'preview' }, timingOf(draft));
  const { preview, problems } = usePreview(yaml === undefined ? { job } : { yaml });
  // What is missing, or has seldom held, shows once the whole job is valid.
  const whole = usePreview({ ...(yaml === undefined ? { job: draft } : { yaml }), id, base }).preview;
  const now = useNow(10_000);
  // A new job counts from now, but a stored one keeps its rhythm, and may stay finished or paused.
  const saved = whole?.saved;
  const runs = saved ?? whole ?? preview;
  const isAsStored =
    base && preview && sameData(timingOf(draftOf(base)), timingOf(draftOf(preview.definition)));
  return (
    <aside class="preview" aria-label="Preview">
      <h2>Next runs</h2>
      {saved?.finished ? (
        <p class="muted">None: this job has finished. After saving, choose Run now, or give it a new time.</p>
      ) : (
        runs && <UpcomingRuns schedule={runs.schedule} upcoming={runs.upcoming} now={now} />
      )}
      {saved?.paused && !saved.finished && <p class="muted">None until you resume it.</p>}
      {id !== undefined && !saved && preview && (
        <p class="muted small">Counted as for a new job, until this one can be saved.</p>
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
