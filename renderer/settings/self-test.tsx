import { useEffect, useState } from 'preact/hooks';
import type { SelfTestReport, SelfTestStep } from '../../main/contract/self-test.js';
import { reportText, tallyOf } from '../../main/words/self-test.js';
import { request } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { Failure } from '../ui/controls.js';
import { Dialog } from '../ui/dialog.js';
import { type Look, STATES, StateIcon } from '../ui/state.js';

const LOOKS: Record<SelfTestStep['result'], Look> = {
  passed: { ...STATES.succeeded, word: 'Passed' },
  failed: STATES.failed,
  skipped: { ...STATES.cancelled, word: 'Skipped' },
};

/** Closing it stops the test. */
export function SelfTest() {
  const [steps, setSteps] = useState<SelfTestStep[]>([]);
  const [doing, setDoing] = useState('Starting');
  const [report, setReport] = useState<SelfTestReport>();
  const [error, setError] = useState<unknown>();
  const [isCopied, setCopied] = useState(false);
  useEffect(() => {
    const unlisten = window.lull.on('self-test', (progress) =>
      'step' in progress ? setSteps((old) => [...old, progress.step]) : setDoing(progress.doing),
    );
    request('self-test').then(setReport, setError);
    return () => {
      unlisten();
      attempt(request('stop-self-test'));
    };
  }, []);
  const isRunning = !report && !error;
  const copy = (done: SelfTestReport) => request('copy-text', reportText(done)).then(() => setCopied(true));
  return (
    <Dialog
      title="Self-test"
      dismiss={isRunning ? 'Stop' : 'Close'}
      ignoresEscape={isRunning}
      action={report && { label: isCopied ? 'Copied' : 'Copy the report', run: () => copy(report) }}
      footer={
        error ? (
          <Failure error={error} />
        ) : (
          <p role="status" class="strong">
            {report ? tallyOf(report.steps) : `${doing}…`}
          </p>
        )
      }
    >
      <ul class="stack" aria-label="Steps" tabIndex={0}>
        {steps.map(({ name, result, message }) => (
          <li class="item">
            <StateIcon look={LOOKS[result]} />
            <span>
              {sentence(name)}
              <span class="muted"> · {result === 'skipped' ? `skipped: ${message}` : message}</span>
            </span>
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
