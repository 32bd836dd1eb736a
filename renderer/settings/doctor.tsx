import { useState } from 'preact/hooks';
import type { DoctorCheck } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { useLive } from '../lib/use-live.js';
import { Button, Card, Failure } from '../ui/controls.js';
import { type Look, STATES, StateIcon } from '../ui/state.js';

const LOOKS: Record<DoctorCheck['status'], Look> = {
  ok: { ...STATES.succeeded, word: 'Fine' },
  warning: { icon: 'warning', tone: 'held', word: 'Warning' },
  fault: { ...STATES.failed, word: 'Fault' },
};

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
      <ul>
        {value?.checks.map(({ name, status, detail, fix }) => (
          <li class="setting item">
            <StateIcon look={LOOKS[status]} />
            <div class="grow">
              {sentence(name)}
              <p class="muted small">{detail}</p>
              {fix && <p class="small">To mend it: {fix}</p>}
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
