import { useState } from 'preact/hooks';
import { CHANNEL_KINDS } from '../../main/catalog/alerts.js';
import type { ChannelView } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { attempt, say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Card, Failure } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';
import { ChannelForm } from './channel-form.js';
import { Setting } from './setting.js';

function askToRemove({ name, waiting }: ChannelView): void {
  async function remove() {
    const { warnings } = await call('alerts.remove', { name }).finally(closeDialog);
    say({ text: [`Removed ${name}`, ...warnings.slice(0, 1)].join('; ') });
  }
  showDialog(
    <Dialog title={`Remove ${name}?`} size="small" action={{ label: 'Remove', run: () => attempt(remove()) }}>
      <p>It gets no more alerts{waiting > 0 && `, nor the ${counted(waiting, 'alert')} that wait for it`}.</p>
    </Dialog>,
  );
}

function Channel({ channel }: { channel: ChannelView }) {
  const { name, kind, where, events, after, report, withLog, trouble, waiting } = channel;
  const [test, setTest] = useState<{ isBusy?: boolean; error?: unknown }>({});
  const gets = [
    ...events,
    after > 1 && `after ${after} failures`,
    report && `a ${report} report`,
    withLog && 'with the log',
  ];
  function sendTest() {
    setTest({ isBusy: true });
    call('alerts.test', { name }).then(
      () => {
        setTest({});
        say({ text: `A test has reached ${name}` });
      },
      (error: unknown) => setTest({ error }),
    );
  }
  return (
    <Setting
      title={name}
      detail={`${CHANNEL_KINDS[kind][0]}, ${where}. Gets: ${gets.filter(Boolean).join(', ')}.${waiting ? ` ${counted(waiting, 'alert')} yet to arrive.` : ''}`}
      error={test.error ?? trouble}
    >
      <Button aria-label={`Test ${name}`} disabled={test.isBusy} onClick={sendTest}>
        {test.isBusy ? 'Testing…' : 'Test'}
      </Button>
      <Button aria-label={`Remove ${name}`} onClick={() => askToRemove(channel)}>
        Remove
      </Button>
    </Setting>
  );
}

export function Alerts() {
  const { value, error } = useLive(() => call('alerts.list', {}), [], { on: ['status', 'notices'] });
  return (
    <>
      <Card title="Alerts">
        <p class="muted">
          Hear on your phone, by mail or in a chat when a job fails, works again or is overdue. An alert is
          sent until it arrives.
        </p>
        <Failure error={error} />
        {value?.channels.map((channel) => (
          <Channel key={channel.name} channel={channel} />
        ))}
      </Card>
      <ChannelForm taken={value?.channels.map(({ name }) => name) ?? []} />
    </>
  );
}
