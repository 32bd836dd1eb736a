import { useState } from 'preact/hooks';
import { entriesOf } from '../../main/catalog/definition.js';
import type { HookName } from '../../main/engine/index.js';
import { Button } from '../ui/controls.js';
import { listOf, merged } from './draft.js';
import { Fold } from './fields.js';
import { useForm } from './form.js';
import { WorkFields } from './work-fields.js';

const TITLES: Record<HookName, string> = {
  before: 'Before',
  success: 'On success',
  failure: 'On failure',
  finally: 'Always after',
};

function Hooks({ name }: { name: HookName }) {
  const { get, set } = useForm();
  // Fields keep text of their own, which must not pass to the next hook when one is removed.
  const [removals, setRemovals] = useState(0);
  const hooks = listOf(get(['hooks', name]));
  function remove(index: number): void {
    const left = merged(get(['hooks']), { [name]: hooks.length > 1 ? hooks.toSpliced(index, 1) : undefined });
    set(['hooks'], Object.keys(left).length ? left : undefined);
    setRemovals(removals + 1);
  }
  return (
    <>
      {hooks.length > 0 && (
        <div class="steps" key={removals}>
          {hooks.map((_hook, index) => (
            <div class="step" role="group" aria-label={`${TITLES[name]} ${index + 1}`}>
              <div class="field">
                <strong>{TITLES[name]}</strong>
                <div class="entries">
                  <Button look="link" icon="close" onClick={() => remove(index)}>
                    Remove this hook
                  </Button>
                </div>
              </div>
              <WorkFields base={['hooks', name, index]} />
            </div>
          ))}
        </div>
      )}
      <div class="field">
        <span>{hooks.length ? '' : TITLES[name]}</span>
        <div class="entries">
          <Button
            look="link"
            icon="plus"
            aria-label={`Add a hook: ${TITLES[name]}`}
            onClick={() => set(['hooks', name, hooks.length], { command: '' })}
          >
            Add a hook
          </Button>
        </div>
      </div>
    </>
  );
}

export const HookFields = () => (
  <Fold title="Hooks: before and after" paths={[['hooks']]}>
    {entriesOf(TITLES).map(([name]) => (
      <Hooks name={name} />
    ))}
  </Fold>
);
