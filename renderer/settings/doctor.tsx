import { useState } from 'preact/hooks';
import type { DoctorCheck } from '../../main/contract/views.js';
import { call, request } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { startAtLogin } from '../overview/health.js';
import { Button, Card, Failure } from '../ui/controls.js';
import { Dialog, showDialog } from '../ui/dialog.js';
import { type Look, STATES, StateIcon } from '../ui/state.js';
import { SelfTest } from './self-test.js';
import { Setting } from './setting.js';

const LOOKS: Record<DoctorCheck['status'], Look> = {
  ok: { ...STATES.succeeded, word: 'Fine' },
  warning: { icon: 'warning', tone: 'held', word: 'Warning' },
  fault: { ...STATES.failed, word: 'Fault' },
};

/** The end of the log is what one looks for, and a page draws it quickly. */
const LAST_LINES = 1000;

async function showOwnLog(): Promise<void> {
  const { file, text } = await call('logs.own', {});
  const lines = text.trimEnd().split('\n').slice(-LAST_LINES);
  showDialog(
    <Dialog title="Lull's own log">
      <p class="muted small">The newest lines first. All of it is in {file}</p>
      <pre class="own-log code small" tabIndex={0}>
        {lines.reverse().join('\n') || 'It is empty.'}
      </pre>
    </Dialog>,
  );
}

export function Doctor() {
  const [round, setRound] = useState(0);
  const { value, error } = useLive(async () => ({ ...(await call('doctor.run', {})), round }), [round], {
    on: [],
  });
  const checking = value?.round !== round && !error;
  return (
    <Card
      title="Check-up"
      aside={<Button onClick={() => setRound(round + 1)}>{checking ? 'Checking…' : 'Check again'}</Button>}
    >
      <Failure error={error} />
      <Setting
        title="Self-test"
        detail="Really runs, stops, copies, backs up and restores, in a throw-away folder. It takes about a minute."
      >
        <Button onClick={() => showDialog(<SelfTest />)}>Run the self-test</Button>
      </Setting>
      <ul>
        {value?.checks.map(({ name, status, detail, fix, remedy }) => (
          <li class="setting item">
            <StateIcon look={LOOKS[status]} />
            <div class="grow">
              {sentence(name)}
              <p class="muted small">{detail}</p>
              {fix && <p class="small">To mend it: {fix}</p>}
            </div>
            {remedy === 'grant' && (
              <Button onClick={() => attempt(request('open-grants'))}>Open the settings</Button>
            )}
            {remedy === 'login' && (
              <Button onClick={() => attempt(startAtLogin().then(() => setRound(round + 1)))}>
                Start Lull at login
              </Button>
            )}
          </li>
        ))}
      </ul>
      <Setting
        title="Lull's own log"
        detail="Each start, result and wait, and each error that Lull went on from."
      >
        <Button onClick={() => attempt(showOwnLog())}>Open the log</Button>
      </Setting>
    </Card>
  );
}
