import { useRef, useState } from 'preact/hooks';
import type { JsonObject } from '../../main/base/data.js';
import { call } from '../lib/bridge.js';
import { draftOf } from './draft.js';
import { Field } from './fields.js';
import { problemsOf } from './use-preview.js';

/** The schedule as one typed line. `onSchedule` gets each reading, and undefined while there is none. */
export function WhenLine({ onSchedule }: { onSchedule: (said: JsonObject | undefined) => void }) {
  const [text, setText] = useState('');
  const [reading, setReading] = useState<{ of: string; fault?: string }>({ of: '' });
  const latest = useRef({ text, onSchedule });
  latest.current.onSchedule = onSchedule;
  function type(when: string): void {
    setText((latest.current.text = when));
    function take(said?: JsonObject, fault?: string): void {
      if (latest.current.text !== when) return;
      setReading({ of: when, fault });
      latest.current.onSchedule(said);
    }
    if (!when.trim()) return take();
    call('jobs.preview', { job: { name: 'preview', remind: 'preview', when } }).then(
      ({ definition }) => take(draftOf(definition)),
      (error: unknown) => take(undefined, problemsOf(error)[0]?.message),
    );
  }
  return (
    <Field label="In words" fault={reading.fault} hint="Type it, or use the controls below.">
      {(wiring) => (
        <input
          {...wiring}
          // Until the last key has been read, the draft holds an earlier reading.
          data-unreadable={reading.of !== text || wiring['data-unreadable']}
          placeholder="every weekday at 9 and 17:30"
          value={text}
          onInput={(event) => type(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}
