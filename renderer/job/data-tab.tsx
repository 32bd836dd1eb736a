import { useMemo } from 'preact/hooks';
import type { Json } from '../../main/base/data.js';
import type { JobDetail } from '../../main/contract/views.js';
import { relative } from '../lib/format.js';
import { Card } from '../ui/controls.js';

/** Laying out a megabyte of text would hold up the window. */
const MAX_SHOWN = 20_000;

export function JsonText({ value }: { value: Json }) {
  const text = useMemo(() => JSON.stringify(value, null, 2), [value]);
  if (value === null || text === '{}') return <p class="muted">None.</p>;
  return (
    <>
      <pre>{text.slice(0, MAX_SHOWN)}</pre>
      {text.length > MAX_SHOWN && (
        <p class="muted">
          This is only the beginning. <code>lull show --json</code> gives all of it.
        </p>
      )}
    </>
  );
}

export function DataTab({ job }: { job: JobDetail }) {
  return (
    <div class="scroll padded stack" tabIndex={0}>
      <Card title="Input">
        <JsonText value={job.input} />
      </Card>
      <Card
        title="Output"
        aside={job.lastSuccessAt && `Last success ${relative(job.lastSuccessAt, Date.now())}`}
      >
        <JsonText value={job.output} />
      </Card>
    </div>
  );
}
