import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { Button, Check, Failure, IconButton } from '../ui/controls.js';
import { type Path, listOf } from './draft.js';
import { Field } from './fields.js';
import { useForm } from './form.js';
import { RetryFields } from './retry-fields.js';
import {
  type LinkedSteps,
  draftSteps,
  linkedSteps,
  nameOf,
  relinked,
  renamed,
  withStepAtEnd,
  without,
} from './step-model.js';

/** With more, the form would be slower and longer than the YAML. */
const MAX_IN_FORM = 20;

export function StepFields({ workOf }: { workOf: (base: Path) => ComponentChildren }) {
  const { get, set, problems } = useForm();
  // Fields keep text of their own, which must not pass to the next step when one is removed.
  const [removals, setRemovals] = useState(0);
  const steps = listOf(get(['steps']));
  const [parents, setParents] = useState(() => linkedSteps(steps).parents);
  if (steps.length > MAX_IN_FORM) return <p class="muted">Edit its {steps.length} steps in the YAML tab.</p>;

  const linked = { steps, parents };
  function store(next: LinkedSteps): void {
    setParents(next.parents);
    set(['steps'], draftSteps(next));
  }
  function remove(index: number): void {
    store(without(linked, index));
    setRemovals(removals + 1);
  }
  const add = () => store(withStepAtEnd(linked, `step ${steps.length + removals + 1}`));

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
                  onInput={(event) => store(renamed(linked, index, event.currentTarget.value))}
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
                  {steps.map(
                    (other, parent) =>
                      parent !== index && (
                        <Check
                          checked={parents[index]?.includes(parent) ?? false}
                          onChange={(on) => store(relinked(linked, index, parent, on))}
                        >
                          {nameOf(other) || 'Unnamed step'}
                        </Check>
                      ),
                  )}
                </div>
              )}
            </Field>
          )}
          {workOf(['steps', index])}
          <RetryFields base={['steps', index]} />
        </div>
      ))}
      <Failure error={problems.find(({ path }) => path.join() === 'steps')?.message} />
      <Button icon="plus" data-repeats onClick={add}>
        Add step
      </Button>
    </div>
  );
}
