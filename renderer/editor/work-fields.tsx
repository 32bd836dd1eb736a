import { useId, useRef } from 'preact/hooks';
import { type Json, isObject } from '../../main/base/data.js';
import { inputsOf } from '../../main/catalog/definition.js';
import { toolCalledBy } from '../../main/catalog/tools/index.js';
import { KINDS, WORK_KINDS, type WorkKind, kindOf } from '../../main/kinds/index.js';
import { PROCESS_KEYS } from '../../main/catalog/process-keys.js';
import { Check } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { JsonField, ListField, MapField } from './collection-fields.js';
import { type Changes, type Path, listOf, textOf } from './draft.js';
import { CheckField, ChoiceField, Fold, TextField } from './fields.js';
import { useForm } from './form.js';
import { Inputs } from './inputs.js';
import { RequestOptions, SECRET_HINT } from './request-fields.js';
import { joinWords, shellLineIn, splitWords } from './shell-words.js';
import { StepFields } from './step-fields.js';
import { OWN_FIELDS } from '../kinds/index.js';
import { MATCHED_KINDS } from '../../main/catalog/patterns.js';

const COMMAND_KEYS = ['shell', 'stdin', 'leftovers'];
const PROCESS_INPUTS = inputsOf(PROCESS_KEYS);

/** Which of those go with a kind. */
const takes = (kind: WorkKind, key: string): boolean =>
  key === 'stall'
    ? !KINDS[kind].slotless
    : /^(tool|exit)/.test(key)
      ? kind === 'command'
      : key.startsWith('match')
        ? MATCHED_KINDS.includes(kind)
        : KINDS[kind].startsProcesses === true;

const kindAt = (work: Json | undefined): WorkKind => kindOf(isObject(work) ? work : {});
const COMMON_FIRST = WORK_KINDS.toSorted((a, b) => Number(!KINDS[a].common) - Number(!KINDS[b].common));

function KindPicker({ base }: { base: Path }) {
  const { get, change } = useForm();
  const name = useId();
  const kind = kindAt(get(base));
  // What was typed for another kind comes back with it.
  const setAside = useRef<Partial<Record<WorkKind, Changes>>>({});
  function choose(next: WorkKind): void {
    const keys = [
      kind,
      ...(kind === 'command' ? COMMAND_KEYS : []),
      ...Object.keys(PROCESS_KEYS).filter((key) => !takes(next, key)),
    ];
    setAside.current[kind] = Object.fromEntries(keys.map((key) => [key, get([...base, key])]));
    const cleared = Object.fromEntries(keys.map((key) => [key, undefined]));
    change(base, { ...cleared, ...(setAside.current[next] ?? { [next]: KINDS[next].blank }) });
  }
  const kinds = COMMON_FIRST.filter((one) => one !== 'steps' || !base.length);
  return (
    <div class="field">
      <span>Kind</span>
      <div class="kinds" role="radiogroup" aria-label="Kind of work">
        {kinds.map((one) => (
          <label class="chip">
            <input type="radio" name={name} checked={one === kind} onChange={() => choose(one)} />
            <Icon name={one} />
            {KINDS[one].word}
          </label>
        ))}
      </div>
    </div>
  );
}

function CommandField({ base }: { base: Path }) {
  const { get, set, change } = useForm();
  const path = [...base, 'command'];
  // `tool` follows what is typed, until it has been chosen by hand.
  function type(typed: string): void {
    const follows = get([...base, 'tool']) === toolCalledBy(textOf(command));
    change(base, follows ? { command: typed, tool: toolCalledBy(typed) } : { command: typed });
  }
  const command = get(path);
  const isList = Array.isArray(command);
  const shellAt = (at: Path) => [get([...at, 'shell']) ?? []].flat().map(textOf);
  function toWords(): void {
    const shell = [shellAt(base), shellAt([])].find((words) => words.length);
    change(base, { command: splitWords(textOf(command), shell), shell: undefined });
  }
  function toLine(): void {
    const words = listOf(command).map(textOf);
    const inShell = shellLineIn(words);
    if (!inShell) return set(path, joinWords(words).replace(/^''$/, ''));
    const inherited = base.length ? shellAt([]).join(' ') : '';
    const isUsual = inShell.shell.join(' ') === (inherited || 'sh');
    change(base, { command: inShell.line, shell: isUsual ? undefined : inShell.shell });
  }
  return (
    <>
      {isList ? (
        <ListField label="Program" path={path} noun="argument" placeholder="rsync" required />
      ) : (
        <TextField
          label="Command"
          path={path}
          onType={type}
          look="lines"
          placeholder="rsync -a ~/Documents/ /mnt/backup/"
          required
        />
      )}
      <div class="field continued">
        <Check checked={!isList} onChange={isList ? toLine : toWords}>
          Run it through the shell
        </Check>
      </div>
    </>
  );
}

/** The work of a job, or with a `base` that of one of its steps or hooks. */
export function WorkFields({ base }: { base: Path }) {
  const { get } = useForm();
  const kind = kindAt(get(base));
  const at = (...keys: string[]) => [...base, ...keys];
  const { inputs = [], isRequest, startsProcesses: isProcess, anchor } = KINDS[kind];
  const folder = <TextField label="Folder" path={at('cwd')} look="code" placeholder="~" pick="folder" />;
  const rare = [
    ...COMMAND_KEYS,
    'env',
    'envFile',
    'addPath',
    'input',
    'merge',
    ...(base.length ? ['timeout'] : []),
  ];
  return (
    <>
      <KindPicker base={base} />
      {kind === 'command' && <CommandField base={base} />}
      <Inputs key={kind} inputs={inputs} base={at(kind)} Own={OWN_FIELDS[kind]} />
      {isProcess && folder}
      {kind === 'steps' && <StepFields workOf={(step) => <WorkFields base={step} />} />}
      <Inputs inputs={PROCESS_INPUTS.filter(({ key = '' }) => takes(kind, key))} base={base} />
      {isRequest && <RequestOptions key={`${kind} options`} base={at(kind)} />}
      <Fold title={isProcess ? 'Environment and input' : 'Input'} paths={rare.map((key) => at(key))}>
        {isProcess && <MapField label="Variables" path={at('env')} noun="variable" hint={SECRET_HINT} />}
        {isProcess && (
          <ListField label="Files of variables" path={at('envFile')} noun="file" placeholder=".env" />
        )}
        {isProcess && (
          <ListField label="Add to the PATH" path={at('addPath')} noun="folder" placeholder=".venv/bin" />
        )}
        {kind === 'command' && (
          <>
            {Array.isArray(get(at('shell'))) ? (
              <ListField label="Shell" path={at('shell')} noun="option" />
            ) : (
              <TextField label="Shell" path={at('shell')} look="code" placeholder="The default" pick="file" />
            )}
            <TextField label="Standard input" path={at('stdin')} look="lines" />
            <CheckField label="Afterwards" path={at('leftovers')} on="keep">
              Leave its background processes running
            </CheckField>
          </>
        )}
        {!isProcess && anchor && folder}
        {base.length > 0 && (
          <TextField label="Time limit" path={at('timeout')} look="short" placeholder="10m" />
        )}
        {base[0] !== 'hooks' && (
          <>
            {' '}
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
          </>
        )}
      </Fold>
    </>
  );
}
