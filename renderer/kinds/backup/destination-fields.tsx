import { type Json, isObject } from '../../../main/base/data.js';
import { ALL_NEEDS } from '../../../main/catalog/needs/index.js';
import { BACKUP_TOOLS } from '../../../main/kinds/backup/places.js';
import { RETAIN_RULES } from '../../../main/kinds/backup/retention.js';
import { MapField } from '../../editor/collection-fields.js';
import { type Path, valueAt, withValue } from '../../editor/draft.js';
import { CheckField, ChoiceField, Fold, TextField } from '../../editor/fields.js';
import { FormContext, useForm } from '../../editor/form.js';
import { Inputs } from '../../editor/inputs.js';
import { SECRET_HINT } from '../../editor/request-fields.js';
import { Button } from '../../ui/controls.js';

const HINT = 'A folder, or a place on a server as the tool writes it. The first run makes it.';
const USUAL_NEEDS = ['power', 'network', 'wifi', 'host', 'mounted', 'hours'];
const NEED_INPUTS = ALL_NEEDS.map(([key, { input }]) => ({
  ...input,
  key,
  fold: USUAL_NEEDS.includes(key) ? undefined : 'Its other needs',
}));
const TOOLS = [['', "The job's"] as const, ...BACKUP_TOOLS.map((tool) => [tool, tool] as const)];
const OWN_KEYS = ['with', 'password', 'env', 'needs', 'limit', 'retain', 'overdue'];

const entryOf = (one: Json | undefined): Json => (isObject(one) ? one : { place: one ?? '' });

function OneDestination({ path, number, remove }: { path: Path; number: number; remove: () => void }) {
  const at = (...keys: string[]) => [...path, ...keys];
  const { get } = useForm();
  return (
    <fieldset class="destination" aria-label={`Destination ${number}`}>
      <TextField
        label={`Destination ${number}`}
        path={at('place')}
        look="code"
        pick="folder"
        hint={HINT}
        required
      />
      <TextField label="Called" path={at('name')} look="short" placeholder="Automatic" />
      <Fold title="Its own needs, keys and limits" paths={OWN_KEYS.map((key) => at(key))}>
        <Inputs inputs={NEED_INPUTS} base={at('needs')} />
        <MapField label="Its variables" path={at('env')} noun="variable" hint={SECRET_HINT} />
        <ChoiceField label="Its tool" path={at('with')} options={TOOLS} />
        <TextField label="Its password" path={at('password')} look="code" placeholder="The job's" />
        <TextField label="Its speed limit" path={at('limit')} look="short" placeholder="2MB/s" />
        <TextField label="Overdue after" path={at('overdue')} look="short" placeholder="The job's" />
        <CheckField label="Old snapshots" path={at('retain')} on="none">
          Remove none there
        </CheckField>
        {get(at('retain')) !== 'none' &&
          RETAIN_RULES.map((rule) => (
            <TextField key={rule} label={`Keeps ${rule}`} path={at('retain', rule)} look="short" />
          ))}
      </Fold>
      <div class="field continued">
        <Button onClick={remove}>Remove destination {number}</Button>
      </div>
    </fieldset>
  );
}

/** One place, or a list of destinations. A step or a hook has only one. */
export function DestinationFields({ label, path }: { label: string; path: Path }) {
  const form = useForm();
  const value = form.get(path);
  const entries = (Array.isArray(value) ? value : [value]).map(entryOf);
  // An entry may be a bare place, and becomes a set of keys at its first change.
  const ofEntries: typeof form = {
    ...form,
    get: (inner) => valueAt(entries, inner.slice(path.length)),
    set: (inner, next) => form.set(path, withValue(entries, inner.slice(path.length), next)),
  };
  function remove(index: number): void {
    const [only, ...others] = entries.toSpliced(index, 1);
    const isBare = !others.length && Object.keys(only ?? {}).every((key) => key === 'place');
    form.set(path, isBare ? (valueAt(only, ['place']) ?? '') : entries.toSpliced(index, 1));
  }
  return (
    <>
      {Array.isArray(value) ? (
        <FormContext.Provider value={ofEntries}>
          {entries.map((_entry, index) => (
            <OneDestination
              key={`${index} of ${entries.length}`}
              path={[...path, index]}
              number={index + 1}
              remove={() => remove(index)}
            />
          ))}
        </FormContext.Provider>
      ) : (
        <TextField label={label} path={path} look="code" pick="folder" hint={HINT} required />
      )}
      {path.length === 2 && (
        <div class="field continued">
          <Button look="link" icon="plus" onClick={() => form.set(path, [...entries, { place: '' }])}>
            Add a destination
          </Button>
        </div>
      )}
    </>
  );
}
