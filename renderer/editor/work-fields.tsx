import { useId, useRef } from 'preact/hooks';
import type { WorkKind } from '../../main/engine/spec.js';
import { Check } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { KINDS } from '../ui/state.js';
import { JsonField, ListField, MapField } from './collection-fields.js';
import { type Changes, EMPTY_WORK, type Path, kindOf, listOf, textOf } from './draft.js';
import { CheckField, ChoiceField, Fold, TextField } from './fields.js';
import { useForm } from './form.js';
import { RequestFields, RequestOptions, SECRET_HINT } from './request-fields.js';
import { joinWords, splitWords } from './shell-words.js';
import { StepFields } from './step-fields.js';

const COMMAND_KEYS = ['shell', 'stdin', 'leftovers'];

function KindPicker({ base }: { base: Path }) {
  const { get, change } = useForm();
  const name = useId();
  const kind = kindOf(get(base));
  // What was typed for another kind comes back with it.
  const setAside = useRef<Partial<Record<WorkKind, Changes>>>({});
  function choose(next: WorkKind): void {
    const keys = [kind, ...(kind === 'command' ? COMMAND_KEYS : [])];
    setAside.current[kind] = Object.fromEntries(keys.map((key) => [key, get([...base, key])]));
    const cleared = Object.fromEntries(keys.map((key) => [key, undefined]));
    change(base, { ...cleared, ...(setAside.current[next] ?? { [next]: EMPTY_WORK[next] }) });
  }
  const kinds = (Object.keys(KINDS) as WorkKind[]).filter((one) => one !== 'steps' || !base.length);
  return (
    <div class="field">
      <span>Kind</span>
      <div class="kinds" role="radiogroup" aria-label="Kind of work">
        {kinds.map((one) => (
          <label class="chip">
            <input type="radio" name={name} checked={one === kind} onChange={() => choose(one)} />
            <Icon name={KINDS[one].icon} />
            {KINDS[one].word}
          </label>
        ))}
      </div>
    </div>
  );
}

function CommandField({ path }: { path: Path }) {
  const { get, set } = useForm();
  const command = get(path);
  const isList = Array.isArray(command);
  const convert = () =>
    set(
      path,
      isList ? joinWords(listOf(command).map(textOf)).replace(/^''$/, '') : splitWords(textOf(command)),
    );
  return (
    <>
      {isList ? (
        <ListField label="Program" path={path} noun="argument" placeholder="rsync" required />
      ) : (
        <TextField
          label="Command"
          path={path}
          look="lines"
          placeholder="rsync -a ~/Documents/ /mnt/backup/"
          required
        />
      )}
      <div class="field continued">
        <Check checked={!isList} onChange={convert}>
          Run it through the shell
        </Check>
      </div>
    </>
  );
}

/** The work of a job, or with a `base` that of one of its steps. */
export function WorkFields({ base }: { base: Path }) {
  const { get } = useForm();
  const kind = kindOf(get(base));
  const at = (...keys: string[]) => [...base, ...keys];
  const isRequest = kind === 'http' || kind === 'watch' || kind === 'download' || kind === 'upload';
  const isProcess = kind === 'command' || kind === 'script' || kind === 'steps';
  const folder = <TextField label="Folder" path={at('cwd')} look="code" placeholder="~" pick="folder" />;
  const rare = [...COMMAND_KEYS, 'env', 'input', 'merge', ...(base.length ? ['timeout'] : [])];
  return (
    <>
      <KindPicker base={base} />
      {kind === 'command' && <CommandField path={at('command')} />}
      {kind === 'script' && (
        <TextField
          label="Script"
          path={at('script')}
          look="code"
          pick="file"
          hint="A JavaScript or TypeScript module with a default export."
          required
        />
      )}
      {kind === 'remind' && (
        <>
          <TextField
            label="Remind me to"
            path={at('remind', 'text')}
            placeholder="Log today's expenses"
            required
          />
          <TextField
            label="Link"
            path={at('remind', 'url')}
            look="code"
            hint="Optional. A click on the reminder opens it."
          />
        </>
      )}
      {isRequest && <RequestFields key={kind} kind={kind} base={at(kind)} />}
      {isProcess && folder}
      {kind === 'steps' && <StepFields />}
      {isRequest && <RequestOptions key={`${kind} options`} kind={kind} base={at(kind)} />}
      <Fold title={isProcess ? 'Environment and input' : 'Input'} paths={rare.map((key) => at(key))}>
        {isProcess && <MapField label="Variables" path={at('env')} noun="variable" hint={SECRET_HINT} />}
        {kind === 'command' && (
          <>
            <TextField label="Shell" path={at('shell')} look="code" placeholder="The default" pick="file" />
            <TextField label="Standard input" path={at('stdin')} look="lines" />
            <CheckField label="Afterwards" path={at('leftovers')} on="keep">
              Leave its background processes running
            </CheckField>
          </>
        )}
        {(kind === 'download' || kind === 'upload') && folder}
        {base.length > 0 && (
          <TextField label="Time limit" path={at('timeout')} look="short" placeholder="10m" />
        )}
        <JsonField label="Input" path={at('input')} />
        <ChoiceField
          label="Merging"
          path={at('merge')}
          hint="How its input joins the outputs of the work before it."
          options={[
            ['', 'The last value of a key wins'],
            ['array', 'Collect the values in lists'],
          ]}
        />
      </Fold>
    </>
  );
}
