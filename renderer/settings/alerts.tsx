import { Fragment } from 'preact';
import { useState } from 'preact/hooks';
import { describeTime } from '../../main/base/units.js';
import { CHANNEL_KINDS } from '../../main/catalog/alerts.js';
import type { Settings } from '../../main/contract/settings.js';
import type { ChannelView } from '../../main/contract/views.js';
import { describeGets } from '../../main/words/channels.js';
import { call } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { attempt, say } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Card, Failure } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';
import { ChannelForm, editChannel } from './channel-form.js';
import { Setting, TextSetting } from './setting.js';

/** Of the alerts that could not be delivered, the latest. */
const SHOWN = 5;

function askToRemove({ name, waiting }: ChannelView): void {
  async function remove() {
    const { warnings } = await call('alerts.remove', { name }).finally(closeDialog);
    say({ text: [`Removed ${name}`, ...warnings.slice(0, 1)].join('; ') });
  }
  showDialog(
    <Dialog title={`Remove ${name}?`} size="small" action={{ label: 'Remove', run: () => attempt(remove()) }}>
      <p>
        It gets no more alerts
        {waiting > 0 && `, nor the ${counted(waiting, 'alert')} that it has yet to take`}.
      </p>
    </Dialog>,
  );
}

function Channel({ channel }: { channel: ChannelView }) {
  const { name, kind, where, trouble, waiting, lastFailure, nextTryAt } = channel;
  const [test, setTest] = useState<{ isBusy?: boolean; error?: unknown }>({});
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
      detail={`${CHANNEL_KINDS[kind][0]}, ${where}. Gets: ${describeGets(channel)}.${waiting ? ` ${counted(waiting, 'alert')} yet to arrive${nextTryAt ? `; the next try is ${describeTime(Date.parse(nextTryAt), Date.now())}` : ''}.` : ''}`}
      error={test.error ?? trouble ?? lastFailure}
    >
      <Button aria-label={`Test ${name}`} disabled={test.isBusy} onClick={sendTest}>
        {test.isBusy ? 'Testing…' : 'Test'}
      </Button>
      <Button aria-label={`Change ${name}`} onClick={() => editChannel(channel)}>
        Change…
      </Button>
      <Button aria-label={`Remove ${name}`} onClick={() => askToRemove(channel)}>
        Remove
      </Button>
    </Setting>
  );
}

function Undeliverable({ channel: { name, undeliverable } }: { channel: ChannelView }) {
  if (!undeliverable.length) return null;
  const lines = undeliverable.slice(-SHOWN).map(({ job, event, message, at, why }) => (
    <span class="undeliverable">
      <bdi>{job}</bdi>, {event} {describeTime(Date.parse(at), Date.now())}: <bdi>{message.slice(0, 200)}</bdi>{' '}
      ({why})
    </span>
  ));
  return (
    <Setting
      title={`${counted(undeliverable.length, 'alert')} could not be delivered to ${name}`}
      detail={lines}
    >
      <Button aria-label={`Dismiss those to ${name}`} onClick={() => attempt(call('alerts.clear', { name }))}>
        Dismiss
      </Button>
    </Setting>
  );
}

export function Alerts({ settings }: { settings: Settings }) {
  const { value, error } = useLive(() => call('alerts.list', {}), [], { on: ['status', 'notices'] });
  return (
    <>
      <Card title="Alerts">
        <p class="muted">
          Hear on your phone, by mail or in a chat when a job fails, works again or is overdue. Alerts that
          come together are one message.
        </p>
        <Failure error={error} />
        {value?.channels.map((channel) => (
          <Fragment key={channel.name}>
            <Channel channel={channel} />
            <Undeliverable channel={channel} />
          </Fragment>
        ))}
      </Card>
      <ChannelForm taken={value?.channels.map(({ name }) => name) ?? []} />
      <Card title="If this computer falls silent">
        <TextSetting
          title="Heartbeat"
          detail="The address of a check at Healthchecks, or of a push monitor at Uptime Kuma. Lull requests it daily while all jobs are well, and marks it as failed when they are not."
          name="heartbeat"
          value={settings.heartbeat}
        />
      </Card>
    </>
  );
}
