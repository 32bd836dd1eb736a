import { useState } from 'preact/hooks';
import { type Json, isObject } from '../../main/base/data.js';
import { messageOf } from '../../main/base/errors.js';
import { request } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { Button, IconButton } from '../ui/controls.js';
import { TextInput } from '../ui/text-input.js';
import { listOf, textOf } from './draft.js';
import { Field, type FieldProps } from './fields.js';
import { useForm } from './form.js';

/* Fields for lists, maps and JSON. Some keep the text as typed, since half of it may not be a value yet. */

/** Moves the focus to the row that a click on "Add" is about to make. */
function focusNewRow({ currentTarget }: { currentTarget: HTMLElement }): void {
  const list = currentTarget.parentElement;
  queueMicrotask(() => [...(list?.querySelectorAll('.row') ?? [])].at(-1)?.querySelector('input')?.focus());
}

/** One row for each entry, which may then hold any character. `required` keeps the last row. */
export function ListField({
  noun,
  placeholder,
  required,
  pick,
  ...field
}: FieldProps & { noun: string; placeholder?: string; required?: boolean; pick?: 'folder' }) {
  const { get, set } = useForm();
  const entries = listOf(get(field.path));
  async function choose(index: number): Promise<void> {
    const folder = await request('choose-path', 'folder');
    if (folder) store(entries.with(index, folder));
  }
  const store = (list: Json[]) => set(field.path, list.length ? list : undefined);
  return (
    <Field {...field}>
      {(wiring) => (
        <div class="entries">
          {Array.isArray(get(field.path)) && !entries.length && (
            <div class="row">
              <span class="muted">None at all.</span>
              <Button look="link" onClick={() => store([])}>
                Leave it to Lull
              </Button>
            </div>
          )}
          {entries.map((entry, index) => (
            <div class="row">
              <TextInput
                {...(index === 0 ? wiring : { 'aria-label': `${field.label} ${index + 1}` })}
                placeholder={index === 0 ? placeholder : undefined}
                value={textOf(entry)}
                onText={(text) => store(entries.with(index, text))}
              />
              {pick && (
                <Button aria-label={`Choose ${noun} ${index + 1}`} onClick={() => attempt(choose(index))}>
                  Choose…
                </Button>
              )}
              <IconButton
                icon="close"
                label={`Remove ${noun} ${index + 1}`}
                disabled={required && entries.length === 1}
                onClick={() => store(entries.toSpliced(index, 1))}
              />
            </div>
          ))}
          <Button
            look="link"
            icon="plus"
            onClick={(event) => {
              store([...entries, '']);
              focusNewRow(event);
            }}
          >
            Add {noun}
          </Button>
        </div>
      )}
    </Field>
  );
}

export function CommaField({ placeholder, ...field }: FieldProps & { placeholder?: string }) {
  const { get, set } = useForm();
  const stored = [get(field.path) ?? []].flat().map(textOf);
  const [text, setText] = useState(stored.join(', '));
  // One line could not tell an entry's own comma from those between.
  const [hasComma] = useState(stored.some((entry) => entry.includes(',')));
  if (hasComma) return <ListField {...field} noun="entry" />;
  function type(typed: string): void {
    const entries = typed.split(',').flatMap((entry) => entry.trim() || []);
    setText(typed);
    if (/^none$/i.test(entries.join())) set(field.path, entries.join());
    else set(field.path, entries.length ? entries : undefined);
  }
  return (
    <Field {...field}>
      {(wiring) => (
        <input
          {...wiring}
          placeholder={placeholder}
          value={text}
          onInput={(event) => type(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

type Pair = [name: string, value: string];

export function MapField({ noun, ...field }: FieldProps & { noun: string }) {
  const { get, set } = useForm();
  const [pairs, setPairs] = useState(() => {
    const map = get(field.path);
    return Object.entries(isObject(map) ? map : {}).map(([name, value]): Pair => [name, textOf(value)]);
  });
  function store(next: Pair[]): void {
    const filled = next.filter(([name, value]) => name || value);
    setPairs(next);
    set(field.path, filled.length ? Object.fromEntries(filled) : undefined);
  }
  const twice = pairs.find(([name], index) => name && pairs.findIndex(([other]) => other === name) < index);
  return (
    <Field {...field} fault={twice && `"${twice[0]}" is given twice`}>
      {(wiring) => (
        <div class="entries">
          {pairs.map(([name, value], index) => (
            <div class="row">
              <input
                {...(index === 0 ? wiring : {})}
                class="code"
                aria-label={`Name of ${noun} ${index + 1}`}
                placeholder="Name"
                value={name}
                onInput={(event) => store(pairs.with(index, [event.currentTarget.value, value]))}
              />
              <TextInput
                class="code"
                aria-label={`Value of ${noun} ${index + 1}`}
                placeholder="Value"
                value={value}
                onText={(text) => store(pairs.with(index, [name, text]))}
              />
              <IconButton
                icon="close"
                label={`Remove ${noun} ${index + 1}`}
                onClick={() => store(pairs.toSpliced(index, 1))}
              />
            </div>
          ))}
          <Button
            look="link"
            icon="plus"
            onClick={(event) => {
              setPairs([...pairs, ['', '']]);
              focusNewRow(event);
            }}
          >
            Add {noun}
          </Button>
        </div>
      )}
    </Field>
  );
}

export function JsonField(field: FieldProps) {
  const { get, set } = useForm();
  const [text, setText] = useState(() => JSON.stringify(get(field.path), null, 2) ?? '');
  const [fault, setFault] = useState<string>();
  function type(typed: string): void {
    setText(typed);
    try {
      set(field.path, typed.trim() ? (JSON.parse(typed) as Json) : undefined);
      setFault(undefined);
    } catch (error) {
      setFault(`this is not JSON: ${messageOf(error)}`);
    }
  }
  return (
    <Field {...field} fault={fault}>
      {(wiring) => (
        <textarea
          {...wiring}
          class="lines"
          placeholder='{ "key": "value" }'
          value={text}
          onInput={(event) => type(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}
