import type { Path } from './draft.js';
import { CheckField, ChoiceField, TextField } from './fields.js';
import { useForm } from './form.js';

/** Of a job, or with a `base` of one of its steps. */
export function RetryFields({ base }: { base: Path }) {
  const { get } = useForm();
  return (
    <>
      <CheckField label="On failure" path={[...base, 'retry']} on={{}}>
        Try again
      </CheckField>
      {get([...base, 'retry']) && (
        <>
          <TextField label="Retries" path={[...base, 'retry', 'times']} look="short" placeholder="5" />
          <TextField
            label="First retry after"
            path={[...base, 'retry', 'delay']}
            look="short"
            placeholder="30s"
          />
          <ChoiceField
            label="Later waits"
            path={[...base, 'retry', 'backoff']}
            options={[
              ['', 'Double each time'],
              ['linear', 'Grow evenly'],
            ]}
          />
        </>
      )}
    </>
  );
}
