import { useState } from 'preact/hooks';
import { listed } from '../../main/base/units.js';
import type { Result } from '../../main/contract/methods.js';
import { call } from '../lib/bridge.js';
import { say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Card, Check, Failure } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';
import { TextInput } from '../ui/text-input.js';
import { Setting } from './setting.js';

type Password = Result<'secrets.list'>['passwords'][number];

const describePassword = ({ opens, replacedBy }: Password): string =>
  replacedBy
    ? `The earlier value of ${replacedBy}. It is kept until the new one has opened ${listed(opens, 'and')}.`
    : `The password of the backup at ${listed(opens, 'and')}.`;

function RemoveDialog({ name, password, remove }: { name: string; password?: Password; remove: () => void }) {
  const [isSure, setSure] = useState(!password);
  const uses = useLive(() => call('secrets.uses', { name }), [name], { on: [] }).value?.uses;
  const users = uses?.length ? `It is used by ${listed(uses, 'and')}, which will fail.` : 'Nothing uses it.';
  return (
    <Dialog
      title={`Remove ${name}?`}
      size="small"
      action={{ label: 'Remove', disabled: !isSure, run: remove }}
    >
      {uses && (uses.length > 0 || !password) && <p>{users}</p>}
      {password ? (
        <>
          <p>{describePassword(password)} Without it, nothing can be restored from there.</p>
          <Check checked={isSure} onChange={setSure}>
            I have a copy of it, or no longer need that backup
          </Check>
        </>
      ) : (
        <p>This cannot be undone.</p>
      )}
    </Dialog>
  );
}

/** `wanted` is the name of one that a job lacks. */
export function Secrets({ wanted = '' }: { wanted?: string }) {
  const [outcome, setOutcome] = useState<{ error?: unknown }>({});
  const [name, setName] = useState(wanted);
  const [value, setValue] = useState('');
  const { value: stored, error } = useLive(() => call('secrets.list', {}), [outcome], { on: [] });
  const settle = (work: Promise<unknown>) =>
    void work.then(
      () => setOutcome({}),
      (error: unknown) => setOutcome({ error }),
    );

  async function save(): Promise<void> {
    const { kept } = await call('secrets.set', { name: name.trim(), value });
    const aside = kept ? `. The backup's own password has not changed; the old value is kept as ${kept}` : '';
    say({ text: `Saved the secret ${name.trim()}${aside}` });
    setName('');
    setValue('');
  }

  function row(name: string) {
    const passwords = stored?.passwords ?? [];
    const password = passwords.find((one) => one.name === name);
    const remove = () =>
      settle(call('secrets.remove', { name, force: Boolean(password) }).finally(closeDialog));
    const undo = () =>
      settle(call('secrets.undo', { name }).then(() => say({ text: `${name} has its earlier value again` })));
    return (
      <Setting key={name} title={name} detail={password && describePassword(password)}>
        {passwords.some(({ replacedBy }) => replacedBy === name) && (
          <Button aria-label={`Put back the earlier value of ${name}`} onClick={undo}>
            Put back the earlier value
          </Button>
        )}
        <Button
          aria-label={`Remove ${name}`}
          onClick={() => showDialog(<RemoveDialog name={name} password={password} remove={remove} />)}
        >
          Remove
        </Button>
      </Setting>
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
        {stored?.names.map(row)}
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
