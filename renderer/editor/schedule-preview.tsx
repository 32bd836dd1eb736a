import type { JsonObject } from '../../main/engine/data.js';
import { UpcomingRuns } from '../job/upcoming-runs.js';
import { useNow } from '../lib/use-live.js';
import { merged } from './draft.js';
import { TIMING_KEYS } from './schedule-fields.js';
import { usePreview } from './use-preview.js';

/** Asks about the schedule alone, so that it shows while the rest of the job is still unwritten. */
export function SchedulePreview({ draft, yaml }: { draft: JsonObject; yaml: string | undefined }) {
  const timing = Object.fromEntries([...TIMING_KEYS, 'on', 'after'].map((key) => [key, draft[key]]));
  const job = merged({ name: 'preview', remind: 'preview' }, timing);
  const { preview, problems } = usePreview(yaml === undefined ? { job } : { yaml });
  const now = useNow(10_000);
  return (
    <aside class="preview" aria-label="Preview">
      <h2>Next runs</h2>
      {preview && <UpcomingRuns {...preview} now={now} />}
      {problems.length > 0 && (
        <p class="muted">They show here once the {yaml === undefined ? 'schedule' : 'job'} is valid.</p>
      )}
    </aside>
  );
}
