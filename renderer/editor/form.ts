import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Json, JsonObject } from '../../main/base/data.js';
import type { FieldError } from '../../main/base/errors.js';
import type { Changes, Path } from './draft.js';

export interface Form {
  draft: JsonObject;
  isNew: boolean;
  get: (path: Path) => Json | undefined;
  set: (path: Path, value: Json | undefined) => void;
  /** Changes several keys of the object at `path`. */
  change: (path: Path, changes: Changes) => void;
  problems: FieldError[];
  /** Saving was tried, so even a field that nobody has touched says what it lacks. */
  insisting: boolean;
}

export const FormContext = createContext<Form | null>(null);

export const useForm = (): Form => useContext(FormContext) as Form;

/** Puts the focus on the first faulty field, unfolding what hides it. Returns whether there is one. */
export function focusFault(selector = '[aria-invalid=true]'): boolean {
  const field = document.querySelector<HTMLElement>(`.editor ${selector}`);
  for (let fold = field?.closest('details'); fold; fold = fold.parentElement?.closest('details'))
    fold.open = true;
  field?.focus();
  // Its message is below it.
  field?.closest('.field')?.scrollIntoView({ block: 'nearest' });
  return field !== null;
}

export const labelOfFocus = (): string | undefined =>
  document.activeElement?.closest('.field')?.querySelector('label')?.textContent ?? undefined;
