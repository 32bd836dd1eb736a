import { type Json, isObject } from '../../../main/base/data.js';
import type { JobDetail } from '../../../main/contract/views.js';
import { counted, relative } from '../../lib/format.js';
import { Card, Failure, Link } from '../../ui/controls.js';
import { hasFailed } from '../../ui/state.js';
import type { KindView } from '../kind.js';

const SHOWN = 20;

function itemsOf(output: Json, key: string) {
  const list = isObject(output) ? output[key] : undefined;
  return Array.isArray(list) ? list.filter(isObject) : [];
}

const textOf = (value: Json | undefined): string => (typeof value === 'string' ? value : '');

const TONES: Partial<Record<string, string>> = { '+': 'tone-good', '-': 'tone-bad' };

function Changes({ output, now }: { output: Json; now: number }) {
  const { text, lastChange } = isObject(output) ? output : { text: null, lastChange: null };
  if (typeof text !== 'string') return <p class="muted">None yet.</p>;
  const title = isObject(lastChange)
    ? `Changed ${relative(textOf(lastChange.at), now)}`
    : 'No change so far.';
  return (
    <>
      <p>{title}</p>
      {isObject(lastChange) && (
        <pre class="watched-text" role="region" aria-label="The last change" tabIndex={0}>
          {textOf(lastChange.diff)
            .split('\n')
            .map((line) => (
              <div class={TONES[line.charAt(0)] ?? 'muted'}>{line}</div>
            ))}
        </pre>
      )}
      <p class="muted">{text ? 'The text:' : 'It picked no text.'}</p>
      {text && (
        <pre class="watched-text" role="region" aria-label="The text" tabIndex={0}>
          {text}
        </pre>
      )}
    </>
  );
}

function Items({ job }: { job: JobDetail }) {
  const fresh = itemsOf(job.output, 'new');
  const freshIds = new Set(fresh.map(({ id }) => id));
  const items = [...fresh, ...itemsOf(job.output, 'items').filter(({ id }) => !freshIds.has(id))];
  return (
    <>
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
    </>
  );
}

/** What a watcher last found. A failed check leaves it in place, and its age says how far to trust it. */
function WatchResult({ job, now }: { job: JobDetail; now: number }) {
  return (
    <Card title="Last good result" aside={job.lastSuccessAt && `Checked ${relative(job.lastSuccessAt, now)}`}>
      <Failure
        error={hasFailed(job) && `The last check failed: ${job.lastResult?.message ?? 'no reason given'}`}
      />
      {job.definition.watch?.changes ? <Changes output={job.output} now={now} /> : <Items job={job} />}
    </Card>
  );
}

export const watchView: KindView = {
  Card: ({ job, now }) => (job.kind === 'watch' ? <WatchResult job={job} now={now} /> : null),
};
