import { CheckField, ChoiceField, Fold, Group, TextField } from './fields.js';
import { useForm } from './form.js';

const RARE = [
  'timeout',
  'longRunning',
  'expedited',
  'queue',
  'whenLost',
  'whenInterrupted',
  'missed',
  'keep',
  'paused',
];

export function PolicyFields() {
  const { draft } = useForm();
  return (
    <Group title="Results">
      <ChoiceField
        label="Notify"
        path={['notify']}
        options={[
          ['', 'When it is worth telling'],
          ['always', 'After every run'],
          ['failure', 'Only of failures'],
          ['change', 'When the result changes'],
          ['never', 'Never'],
        ]}
      />
      <TextField
        label="Warn after"
        path={['overdue']}
        look="short"
        placeholder="Never"
        children="without a success, like 2d"
      />
      <CheckField label="On failure" path={['retry']} on={{}}>
        Try again
      </CheckField>
      {draft.retry && (
        <>
          <TextField label="Retries" path={['retry', 'times']} look="short" placeholder="5" />
          <TextField label="First retry after" path={['retry', 'delay']} look="short" placeholder="30s" />
          <ChoiceField
            label="Later waits"
            path={['retry', 'backoff']}
            options={[
              ['', 'Double each time'],
              ['linear', 'Grow evenly'],
            ]}
          />
        </>
      )}
      <Fold title="More policies" paths={RARE.map((key) => [key])}>
        <TextField label="Time limit" path={['timeout']} look="short" placeholder="Automatic" />
        <CheckField label="Long work" path={['longRunning']}>
          Keep the computer awake, and show progress
        </CheckField>
        <ChoiceField
          label="Priority"
          path={['expedited']}
          options={[
            ['', 'Ordinary'],
            ['true', 'Expedited'],
            ['drop', 'Expedited, or not at all'],
          ]}
        />
        <TextField label="Queue" path={['queue']} hint="Jobs that share a queue run one at a time." />
        <CheckField label="If a need is lost" path={['whenLost']} on="finish">
          Let the run finish
        </CheckField>
        <CheckField label="If cut off" path={['whenInterrupted']} on="fail">
          Fail, instead of running again
        </CheckField>
        <CheckField label="If missed" path={['missed']} on="skip">
          Skip runs missed while asleep or off
        </CheckField>
        <TextField
          label="Keep history"
          path={['keep']}
          look="short"
          placeholder="As in Settings"
          hint="Like 7d or 50 runs."
        />
        <CheckField label="Paused" path={['paused']}>
          Do not start it by itself
        </CheckField>
      </Fold>
    </Group>
  );
}
