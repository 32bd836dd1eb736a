import { useRef, useState } from 'preact/hooks';
import type { JsonObject } from '../../main/base/data.js';
import { call } from '../lib/bridge.js';
import { draftOf } from './draft.js';
import { Field } from './fields.js';
import { problemsOf } from './use-preview.js';

/** The schedule as one typed line. Whenever it can be read, it sets the controls below it. */
export function WhenLine({ onSchedule }: { onSchedule: (draft: JsonObject) => void }) {
  const [text, setText] = useState('');
  const [fault, setFault] = useState<string>();
  const latest = useRef('');
  function type(when: string): void {
    setText((latest.current = when));
    if (!when.trim()) return setFault(undefined);
    call('jobs.preview', { job: { name: 'preview', remind: 'preview', when } }).then(
      ({ definition }) => {
        if (latest.current !== when) return;
        setFault(undefined);
        onSchedule(draftOf(definition));
      },
      (error: unknown) => latest.current === when && setFault(problemsOf(error)[0]?.message),
    );
  }
  return (
    <Field label="In words" fault={fault} hint="Type it, or use the controls below.">
      {(wiring) => (
        <input
          {...wiring}
          placeholder="every weekday at 9 and 17:30"
          value={text}
          onInput={(event) => type(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}
