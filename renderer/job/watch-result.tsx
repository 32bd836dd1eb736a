import { type Json, isObject } from '../../main/base/data.js';
import type { JobDetail } from '../../main/contract/views.js';
import { counted, relative } from '../lib/format.js';
import { Card, Failure, Link } from '../ui/controls.js';
import { hasFailed } from '../ui/state.js';

const SHOWN = 20;

function itemsOf(output: Json, key: string) {
  const list = isObject(output) ? output[key] : undefined;
  return Array.isArray(list) ? list.filter(isObject) : [];
}

const textOf = (value: Json | undefined): string => (typeof value === 'string' ? value : '');

/** What a watcher last found. A failed check leaves it in place, and its age says how far to trust it. */
export function WatchResult({ job, now }: { job: JobDetail; now: number }) {
  const fresh = itemsOf(job.output, 'new');
  const freshIds = new Set(fresh.map(({ id }) => id));
  const items = [...fresh, ...itemsOf(job.output, 'items').filter(({ id }) => !freshIds.has(id))];
  return (
    <Card title="Last good result" aside={job.lastSuccessAt && `Checked ${relative(job.lastSuccessAt, now)}`}>
      <Failure
        error={hasFailed(job) && `The last check failed: ${job.lastResult?.message ?? 'no reason given'}`}
      />
      {!items.length && <p class="muted">{job.lastSuccessAt ? 'Nothing new.' : 'None yet.'}</p>}
      <ul>
        {items.slice(0, SHOWN).map(({ id, title, url }) => (
          <li class="row news-item">
            <span class="clip">
              <Link url={url}>{textOf(title) || textOf(url) || textOf(id)}</Link>
            </span>
            {freshIds.has(id) && <span class="tag">new</span>}
          </li>
        ))}
      </ul>
      {items.length > SHOWN && (
        <p class="muted">and {counted(items.length - SHOWN, 'more item')} in its output</p>
      )}
    </Card>
  );
}
