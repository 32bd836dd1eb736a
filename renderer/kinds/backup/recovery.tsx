import { useEffect, useRef, useState } from 'preact/hooks';
import { describeSize } from '../../../main/base/units.js';
import type { RecipeQuestion } from '../../../main/contract/recipes.js';
import type { Recovered, RecoveryPlan, RepositorySource } from '../../../main/kinds/backup/contract/views.js';
import {
  BEGUN,
  describeOtherPlaces,
  describeRecoveredSetup,
} from '../../../main/kinds/backup/words/index.js';
import { call } from '../../lib/bridge.js';
import { useCommands } from '../../lib/commands.js';
import { counted, dayAndTime, sentence } from '../../lib/format.js';
import { go, whereabouts } from '../../lib/navigation.js';
import { QuestionField } from '../../recipes/question-field.js';
import { Button, Card, Failure, IconButton, Warning } from '../../ui/controls.js';
import { Busy } from './busy.js';
import { RecoveredJobs } from './recovered-jobs.js';
import { useBackupQuery, useLongCall } from './use-long-call.js';
import { say } from '../../lib/toasts.js';

const OUTSIDE: RecipeQuestion = {
  key: 'outside',
  label: 'What was outside it goes to',
  type: 'folder',
  hint: 'Leave it empty for the folder Recovered in your home. With / it goes where it was.',
};

const EARLIER: RecipeQuestion = {
  key: 'earlier',
  label: 'Earlier password',
  type: 'password',
  hint: 'Leave it empty for the files alone.',
};

/** It outlasts the page, which the user leaves to look at a job. */
interface Recovery {
  source: RepositorySource;
  snapshot: string;
  result?: Recovered;
}

const show = (recovery: Recovery): void =>
  go({ screen: 'page', content: <RecoveryPage recovery={recovery} />, listsJobs: true });
const leave = (): void => go({ screen: 'jobs' });

export const openRecovery = (source: RepositorySource, snapshot: string): void => show({ source, snapshot });

function Plan({ plan }: { plan: RecoveryPlan }) {
  const { files, bytes, at, host, folders, setup, tooLittleRoom } = plan;
  return (
    <>
      <p>
        {counted(files, 'file')}, {describeSize(bytes)}, as of {dayAndTime(at)}
        {host && ` on ${host}`}.
      </p>
      {folders.map(({ from, to }) => (
        <p key={from}>
          <code>{from}</code> goes to <code>{to}</code>
        </p>
      ))}
      <p>{describeRecoveredSetup(plan)}.</p>
      {setup && <p class="muted">{setup.jobs.join(' · ')}</p>}
      {plan.otherPlaces.length > 0 && (
        <Warning text={`${describeOtherPlaces(plan.otherPlaces, dayAndTime(at))}.`} />
      )}
      {plan.isBegun && <p>{BEGUN}</p>}
      {tooLittleRoom && <Warning text={sentence(tooLittleRoom)} />}
    </>
  );
}

function Result({ result }: { result: Recovered }) {
  return (
    <>
      <Card title={result.isWhole ? 'Your files are back' : 'Most of your files are back'}>
        <p role="status">
          {counted(result.files, 'file')}, as of {dayAndTime(result.at)}.
        </p>
      </Card>
      {result.missing.length > 0 && (
        <Card title="Still to see to">
          <ul class="stack">
            {result.missing.map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
        </Card>
      )}
      {result.jobs.length > 0 && <RecoveredJobs {...result} />}
    </>
  );
}

function Bringing({ recovery, done }: { recovery: Recovery; done: (result: Recovered) => void }) {
  const [typed, setTyped] = useState('');
  const [outside, setOutside] = useState<string>();
  const [typedPassword, setTypedPassword] = useState('');
  const [earlierPassword, setEarlierPassword] = useState<string>();
  const order = { source: recovery.source, snapshot: recovery.snapshot };
  const plan = useBackupQuery(
    'Reading the backup',
    (token) => call('backups.planRecovery', { ...order, outside, earlierPassword, token }),
    [outside, earlierPassword],
  );
  const { error, progress, start, stop } = useLongCall<void>('Starting', { outlivesScreen: true });
  const begin = () =>
    start((token) =>
      call('backups.recover', {
        ...order,
        outside: typed.trim() || undefined,
        earlierPassword: typedPassword || undefined,
        token,
      }).then(done),
    );
  const hasOutside = outside !== undefined || plan.value?.folders.some(({ isOutside }) => isOutside);
  return (
    <Card title="What will come back">
      <Busy progress={plan.progress} />
      {plan.value && <Plan plan={plan.value} />}
      {hasOutside && !progress && (
        <div class="recipe" onFocusOut={() => setOutside(typed.trim() || undefined)}>
          <QuestionField question={OUTSIDE} value={typed} onChange={setTyped} />
        </div>
      )}
      {(earlierPassword ?? plan.value?.needsEarlierPassword) && !progress && (
        <div class="recipe" onFocusOut={() => setEarlierPassword(typedPassword || undefined)}>
          <QuestionField question={EARLIER} value={typedPassword} onChange={setTypedPassword} />
        </div>
      )}
      <p class="muted">Nothing on this computer is overwritten. You can stop, and go on later.</p>
      <Busy progress={progress} />
      <Failure error={error ?? plan.error} />
      <div class="row">
        {progress ? (
          <Button onClick={stop}>Stop</Button>
        ) : (
          <Button look="primary" disabled={!plan.value} onClick={begin}>
            {error ? 'Go on' : 'Bring it back'}
          </Button>
        )}
      </div>
    </Card>
  );
}

function RecoveryPage({ recovery }: { recovery: Recovery }) {
  const [result, setResult] = useState(recovery.result);
  const isShown = useRef(true);
  useEffect(() => () => void (isShown.current = false), []);
  useCommands({ back: leave });
  function done(recovered: Recovered): void {
    recovery.result = recovered;
    if (isShown.current) setResult(recovered);
    else if (whereabouts.value.place.screen === 'editor')
      say({ text: 'Your files are back, and your jobs are paused' });
    else show(recovery);
  }
  return (
    <>
      <div class="toolbar ruled">
        <IconButton icon="back" label="Back" onClick={leave} />
        <h1>Bring everything back</h1>
        <bdi class="muted clip">{recovery.source.repository}</bdi>
      </div>
      <div class="scroll padded stack">
        {result ? <Result result={result} /> : <Bringing recovery={recovery} done={done} />}
      </div>
    </>
  );
}
