import type { ComponentChildren } from 'preact';
import { useId, useRef, useState } from 'preact/hooks';
import { type Json, isObject } from '../../main/base/data.js';
import { diskName } from '../../main/catalog/needs/mounted.js';
import { request } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { Button, Check, type Options, Select } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { TextInput } from '../ui/text-input.js';
import { type Path, textOf } from './draft.js';
import { useForm } from './form.js';

export interface FieldProps {
  label: string;
  path: Path;
  hint?: string;
}

/** What ties a control to its label and its error. */
export interface Wiring {
  id: string;
  'aria-invalid': boolean;
  'aria-describedby': string;
  /** The text in it cannot be put into the draft at all. */
  'data-unreadable'?: true;
}

type FrameProps = Omit<FieldProps, 'path'> & {
  path?: Path;
  fault?: string;
  children: (wiring: Wiring) => ComponentChildren;
};

/** A label, a control, and below it what is wrong with the value at `path`, or else a hint. */
export function Field({ label, path, hint, fault, children }: FrameProps) {
  const { problems, insisting, get } = useForm();
  const id = useId();
  const [touched, setTouched] = useState(false);
  const problem = path && problems.find((one) => path.every((key, index) => one.path[index] === key));
  const message =
    fault ?? (insisting || touched || (path && textOf(get(path))) ? problem?.message : undefined);
  return (
    <div class="field" onInput={() => setTouched(true)}>
      <label for={id}>{label}</label>
      <div class="control">
        {children({
          id,
          'aria-invalid': Boolean(message),
          'aria-describedby': `${id}-note`,
          'data-unreadable': fault ? true : undefined,
        })}
        <p id={`${id}-note`} class={message ? 'note tone-bad' : 'note muted'}>
          {message && <Icon name="warning" />}
          {message ? sentence(message) : hint}
        </p>
      </div>
    </div>
  );
}

interface TextProps extends FieldProps {
  placeholder?: string;
  /** Its key stays in the draft while it is empty, since it says what kind of job this is. */
  required?: boolean;
  look?: 'short' | 'code' | 'lines';
  pick?: 'file' | 'folder' | 'new-file';
  /** Stores what was typed, where that takes more than setting the one value. */
  onType?: (text: string) => void;
  children?: ComponentChildren;
}

/** A disk that is named by its label is typed on one line. */
const typedOf = (value: Json | undefined): string =>
  isObject(value) && typeof value.label === 'string' ? diskName({ label: value.label }) : textOf(value);

export function TextField({ placeholder, required, look, pick, onType, children, ...field }: TextProps) {
  const { get, set } = useForm();
  const control = {
    class: look,
    placeholder,
    dir: look ? ('ltr' as const) : ('auto' as const),
    value: typedOf(get(field.path)),
  };
  const type = onType ?? ((text: string) => set(field.path, text || (required ? '' : undefined)));
  const choose = async (kind: NonNullable<TextProps['pick']>) => {
    const file = await request('choose-path', kind);
    if (file) set(field.path, file);
  };
  return (
    <Field {...field}>
      {(wiring) => (
        <div class={look === 'short' ? 'row wrap' : 'row'}>
          {look === 'lines' ? (
            <textarea {...wiring} {...control} onInput={(event) => type(event.currentTarget.value)} />
          ) : (
            <TextInput {...wiring} {...control} onText={type} />
          )}
          {pick && (
            <Button aria-label={`Choose: ${field.label}`} onClick={() => attempt(choose(pick))}>
              Choose…
            </Button>
          )}
          {children}
        </div>
      )}
    </Field>
  );
}

const KEYWORDS: Partial<Record<string, Json>> = { true: true, false: false };

/** The option '' leaves the key out, which is the default. */
export function ChoiceField({ options, ...field }: FieldProps & { options: Options<string> }) {
  const { get, set } = useForm();
  const stored = get(field.path);
  const value = typeof stored === 'boolean' ? String(stored) : textOf(stored);
  return (
    <Field {...field}>
      {({ id }) => (
        <Select
          id={id}
          value={value}
          options={
            !value || options.some(([option]) => option === value)
              ? options
              : [...options, [value, sentence(value)]]
          }
          onChange={(option) => set(field.path, KEYWORDS[option] ?? (option || undefined))}
        />
      )}
    </Field>
  );
}

export function CheckField({
  label,
  path,
  on = true,
  children,
}: FieldProps & { on?: Json; children: string }) {
  const { get, set } = useForm();
  // What was under the box comes back when it is ticked again.
  const setAside = useRef<Json>();
  function tick(checked: boolean): void {
    if (!checked) setAside.current = get(path);
    set(path, checked ? (setAside.current ?? on) : undefined);
  }
  return (
    <div class="field">
      <span>{label}</span>
      <div class="control">
        <Check checked={isObject(on) ? isObject(get(path)) : get(path) === on} onChange={tick}>
          {children}
        </Check>
      </div>
    </div>
  );
}

/** Rare fields, folded away unless one of `paths` has a value. */
export function Fold({
  title,
  paths,
  children,
}: {
  title: string;
  paths: Path[];
  children: ComponentChildren;
}) {
  const { get } = useForm();
  const [open, setOpen] = useState(() => paths.some((path) => get(path) !== undefined));
  return (
    <details class="fold" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{title}</summary>
      {children}
    </details>
  );
}

export function Group({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="group" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}
