import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Result } from '../../main/contract/methods.js';
import type { Answers } from '../../main/contract/recipes.js';
import { call } from '../lib/bridge.js';
import { counted, sentence } from '../lib/format.js';
import { Warning } from '../ui/controls.js';

type Sample = Result<'watch.sample'>;

/** A sample holds only for the answers that it was taken with. It is not taken while they are typed, since that asks a server. */
export function useSample({ address, select, ignore }: Answers) {
  const key = JSON.stringify([address, select, ignore]);
  const [taken, setTaken] = useState<{ key: string; sample: Sample | 'loading' }>();
  async function take({ definition }: Result<'recipes.follow'>): Promise<void> {
    setTaken({ key, sample: 'loading' });
    try {
      setTaken({ key, sample: await call('watch.sample', { job: definition }) });
    } catch (error) {
      setTaken(undefined);
      throw error;
    }
  }
  return { sample: taken?.key === key ? taken.sample : undefined, take };
}

export function SampleView({ sample }: { sample: Sample | 'loading' }) {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void box.current?.scrollIntoView({ block: 'nearest' }), [sample]);
  return (
    <div class="plan" role="status" aria-label="What it picks" ref={box}>
      {sample === 'loading' ? <p class="muted">Reading the page…</p> : <Picked {...sample} />}
    </div>
  );
}

function Picked({ lines, total, fault }: Sample) {
  if (fault) return <Warning text={`It picks nothing now. ${sentence(fault)}`} />;
  return (
    <>
      <p class="muted">It picks:</p>
      <pre>{lines.join('\n')}</pre>
      {total > lines.length && <p class="muted">and {counted(total - lines.length, 'more line')}</p>}
    </>
  );
}
