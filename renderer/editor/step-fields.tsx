import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { Json } from '../../main/base/data.js';
import { Button, Check, Failure, IconButton } from '../ui/controls.js';
import { type Path, listOf, merged, textOf, valueAt } from './draft.js';
import { Field } from './fields.js';
import { useForm } from './form.js';
import { RetryFields } from './retry-fields.js';

/** With more, the form would be slower and longer than the YAML. */
const MAX_IN_FORM = 20;

const nameOf = (step: Json | undefined): string => textOf(valueAt(step, ['name']));
const parentsOf = (step: Json | undefined): Json[] => listOf(valueAt(step, ['after']));
const withParents = (step: Json | undefined, after: Json[]): Json =>
  merged(step, { after: after.length ? after : undefined });

export function StepFields({ workOf }: { workOf: (base: Path) => ComponentChildren }) {
  const { get, set, problems } = useForm();
  // Fields keep text of their own, which must not pass to the next step when one is removed.
  const [removals, setRemovals] = useState(0);
  const steps = listOf(get(['steps']));
  if (steps.length > MAX_IN_FORM) return <p class="muted">Edit its {steps.length} steps in the YAML tab.</p>;

  /** The steps that wait for this one go on doing so under its new name; without one, they stop. */
  function relinked(index: number, name?: string): Json[] {
    const old = nameOf(steps[index]);
    if (steps.some((step, other) => other !== index && nameOf(step) === old)) return steps;
    return steps.map((step) =>
      withParents(
        step,
        parentsOf(step).flatMap((parent) => (parent === old ? (name ?? []) : [parent])),
      ),
    );
  }
  const rename = (index: number, name: string) =>
    set(
      ['steps'],
      relinked(index, name).map((step, other) => (other === index ? merged(step, { name }) : step)),
    );
  function remove(index: number): void {
    set(['steps'], relinked(index).toSpliced(index, 1));
    setRemovals(removals + 1);
  }
  function link(index: number, parent: string, on: boolean): void {
    const others = parentsOf(steps[index]).filter((name) => name !== parent);
    set(['steps', index], withParents(steps[index], on ? [...others, parent] : others));
  }
  const add = () =>
    set(['steps', steps.length], {
      name: `step ${steps.length + removals + 1}`,
      command: '',
      after: [nameOf(steps.at(-1))],
    });

  return (
    <div class="steps" key={removals}>
      {steps.map((step, index) => (
        <div class="step" role="group" aria-label={`Step ${index + 1}`}>
          <Field label="Step" path={['steps', index, 'name']}>
            {(wiring) => (
              <div class="row">
                <input
                  {...wiring}
                  dir="auto"
                  value={nameOf(step)}
                  onInput={(event) => rename(index, event.currentTarget.value)}
                />
                <IconButton
                  icon="close"
                  label={`Remove step ${index + 1}`}
                  disabled={steps.length === 1}
                  onClick={() => remove(index)}
                />
              </div>
            )}
          </Field>
          {steps.length > 1 && (
            <Field label="After" path={['steps', index, 'after']}>
              {() => (
                <div class="row wrap">
                  {steps
                    .toSpliced(index, 1)
                    .map(nameOf)
                    .map((name) => (
                      <Check
                        checked={parentsOf(step).includes(name)}
                        onChange={(on) => link(index, name, on)}
                      >
                        {name || 'Unnamed step'}
                      </Check>
                    ))}
                </div>
              )}
            </Field>
          )}
          {workOf(['steps', index])}
          <RetryFields base={['steps', index]} />
        </div>
      ))}
      <Failure error={problems.find(({ path }) => path.join() === 'steps')?.message} />
      <Button icon="plus" onClick={add}>
        Add step
      </Button>
    </div>
  );
}
