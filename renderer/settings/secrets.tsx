import { useState } from 'preact/hooks';
import { call } from '../lib/bridge.js';
import { say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Card, Failure } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';
import { TextInput } from '../ui/text-input.js';
import { Setting } from './setting.js';

export function Secrets() {
  const [outcome, setOutcome] = useState<{ error?: unknown }>({});
  const [name, setName] = useState('');
  const [value, setValue] = useState('');
  const { value: stored, error } = useLive(() => call('secrets.list', {}), [outcome], { on: [] });
  const settle = (work: Promise<unknown>) =>
    void work.then(
      () => setOutcome({}),
      (error: unknown) => setOutcome({ error }),
    );

  async function save(): Promise<void> {
    await call('secrets.set', { name: name.trim(), value });
    say({ text: `Saved the secret ${name.trim()}` });
    setName('');
    setValue('');
  }

  function askToRemove(name: string): void {
    const run = () => settle(call('secrets.remove', { name }).finally(closeDialog));
    showDialog(
      <Dialog title={`Remove ${name}?`} size="small" action={{ label: 'Remove', run }}>
        <p>Jobs that use it will fail. This cannot be undone.</p>
      </Dialog>,
    );
  }

  return (
    <>
      <Card title="Secrets" aside={stored && `Kept in: ${stored.backend}`}>
        <p class="muted">
          A job uses one as <code>{'${secret:NAME}'}</code> in a variable, a header or a sign-in. Values are
          never shown again, and appear in no log or export.
        </p>
        <Failure error={error} />
        {stored?.names.map((one) => (
          <Setting key={one} title={one}>
            <Button aria-label={`Remove ${one}`} onClick={() => askToRemove(one)}>
              Remove
            </Button>
          </Setting>
        ))}
      </Card>
      <Card title="Add or replace one">
        <form
          class="row secret-form"
          onSubmit={(event) => {
            event.preventDefault();
            settle(save());
          }}
        >
          <label class="stack grow">
            Name
            <input class="code" value={name} onInput={(event) => setName(event.currentTarget.value)} />
          </label>
          <label class="stack grow">
            Value
            <TextInput isHidden value={value} onText={setValue} />
          </label>
          <Button type="submit" disabled={!name.trim() || !value}>
            Save secret
          </Button>
        </form>
        <Failure error={outcome.error} />
      </Card>
    </>
  );
}
