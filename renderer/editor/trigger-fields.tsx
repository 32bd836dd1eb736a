import { useState } from 'preact/hooks';
import { ALL_TRIGGERS, TRIGGERS, kindOfTrigger } from '../../main/catalog/triggers/index.js';
import { Button, IconButton, Select } from '../ui/controls.js';
import { listOf } from './draft.js';
import { Field } from './fields.js';
import { useForm } from './form.js';
import { Inputs } from './inputs.js';

const OPTIONS = ALL_TRIGGERS.map(([kind, { label }]) => [kind, label] as const);

export function TriggerFields() {
  const { get, set } = useForm();
  const triggers = listOf(get(['on']));
  // Fields keep text of their own, which must not pass to the next trigger when one is removed.
  const [removals, setRemovals] = useState(0);
  function remove(index: number): void {
    set(triggers.length > 1 ? ['on', index] : ['on'], undefined);
    setRemovals(removals + 1);
  }
  return (
    <>
      {triggers.map(kindOfTrigger).map((kind, index) => (
        <>
          <Field label={index ? 'Or when' : 'When'}>
            {({ id }) => (
              <div class="row">
                <Select
                  id={id}
                  value={kind}
                  options={OPTIONS}
                  onChange={(next) => set(['on', index], TRIGGERS[next].form?.blank ?? next)}
                />
                <IconButton
                  icon="close"
                  label={`Remove trigger ${index + 1}`}
                  onClick={() => remove(index)}
                />
              </div>
            )}
          </Field>
          <Inputs
            key={`${kind} ${removals}`}
            inputs={TRIGGERS[kind].form?.inputs ?? []}
            base={['on', index]}
          />
        </>
      ))}
      <div class="field">
        <span>{triggers.length ? '' : 'Triggers'}</span>
        <div class="entries">
          <Button look="link" icon="plus" onClick={() => set(['on', triggers.length], 'login')}>
            Add trigger
          </Button>
        </div>
      </div>
    </>
  );
}
