import { useState } from 'preact/hooks';
import { ALERT_EVENTS, type AlertEvent, CHANNEL_KINDS, DEFAULT_EVENTS } from '../../main/catalog/alerts.js';
import { entriesOf } from '../../main/catalog/definition.js';
import type { NewChannel } from '../../main/contract/methods.js';
import type { ChannelView } from '../../main/contract/views.js';
import { Atom, useAtom } from '../lib/atom.js';
import { call } from '../lib/bridge.js';
import { inNextFrame } from '../lib/frame.js';
import { sentence } from '../lib/format.js';
import { say } from '../lib/toasts.js';
import { Button, Card, Check, Failure, Select } from '../ui/controls.js';
import { TextInput } from '../ui/text-input.js';

const KINDS = entriesOf(CHANNEL_KINDS).map(([kind, [word]]) => [kind, word] as const);
const EVENT_WORDS: Record<AlertEvent, string> = {
  failed: 'A job fails',
  recovered: 'It works again',
  warning: 'It has a warning',
  overdue: 'It is overdue',
  question: 'It asks a question',
  news: 'A job has news',
  reminder: 'A reminder is due',
  succeeded: 'Each success',
};
const BLANK = {
  name: '',
  kind: 'ntfy',
  target: '',
  events: [...DEFAULT_EVENTS],
  after: 1,
} satisfies NewChannel;

/** It outlives the page, which is left to make a secret. */
const typed = new Atom<NewChannel>(BLANK);
const setChannel = (channel: NewChannel) => typed.set(channel);

/** Fills in all but the address, which is a secret. */
export function editChannel({ name, kind, where, from, events, after, withLog, report }: ChannelView): void {
  const target = kind === 'mail' || kind === 'command' ? where : '';
  setChannel({ name, kind, target, from, events, after, withLog, report: report ?? undefined });
  inNextFrame(() => document.querySelector<HTMLElement>('.channel-form input:placeholder-shown')?.focus());
}

export function ChannelForm({ taken }: { taken: string[] }) {
  const channel = useAtom(typed);
  const [error, setError] = useState<unknown>();
  const { kind, name, target, events = [] } = channel;
  const [, targetWords, example] = CHANNEL_KINDS[kind];
  const change = (keys: Partial<NewChannel>) => setChannel({ ...channel, ...keys });
  const text = (label: string, key: 'name' | 'target' | 'smtp' | 'user', placeholder: string) => (
    <label class="stack grow">
      {label}
      <input
        class="code"
        autocomplete="off"
        placeholder={placeholder}
        value={channel[key] ?? ''}
        onInput={(event) => change({ [key]: event.currentTarget.value })}
      />
    </label>
  );

  async function save(): Promise<void> {
    const { smtp, user, password, from, ...common } = channel;
    const ofMail = { smtp: smtp || undefined, user: user?.trim() || undefined, password, from };
    await call('alerts.add', { ...common, name: name.trim(), ...(kind === 'mail' && ofMail) });
    say({ text: `Saved ${name.trim()}. Press Test to try it.` });
    setChannel(BLANK);
    setError(undefined);
  }

  return (
    <Card title="Add a channel">
      <form
        class="stack channel-form"
        onSubmit={(event) => {
          event.preventDefault();
          save().catch(setError);
        }}
      >
        <div class="row secret-form">
          <label class="stack">
            Kind
            <Select value={kind} options={KINDS} onChange={(next) => change({ kind: next })} />
          </label>
          {text('Name', 'name', 'phone')}
        </div>
        {text(sentence(targetWords), 'target', example)}
        {kind === 'mail' && text('The mail server', 'smtp', 'mail.example.org, or mail.example.org:465')}
        {kind === 'mail' && (
          <div class="row secret-form">
            {text('Account', 'user', 'me@example.org')}
            <label class="stack grow">
              Password
              <TextInput
                isHidden
                value={channel.password ?? ''}
                onText={(password) => change({ password })}
              />
            </label>
          </div>
        )}
        <div class="channel-events" role="group" aria-label="What it gets">
          {ALERT_EVENTS.map((event) => (
            <Check
              checked={events.includes(event)}
              onChange={(on) =>
                change({ events: ALERT_EVENTS.filter((one) => (one === event ? on : events.includes(one))) })
              }
            >
              {EVENT_WORDS[event]}
            </Check>
          ))}
          <Check
            checked={channel.report !== undefined}
            onChange={(on) => change({ report: on ? 'weekly' : undefined })}
          >
            A {channel.report ?? 'weekly'} report
          </Check>
          <Check checked={channel.withLog ?? false} onChange={(withLog) => change({ withLog })}>
            The end of the log, too
          </Check>
        </div>
        <div class="row">
          <label class="row grow">
            Wait for
            <input
              type="number"
              class="short"
              required
              min={1}
              max={1000}
              value={channel.after}
              onChange={(event) => change({ after: event.currentTarget.valueAsNumber })}
            />
            {channel.after === 1 ? 'failure' : 'failures in a row'}
          </label>
          <Button type="submit" disabled={!name.trim() || !target.trim()}>
            {taken.includes(name.trim()) ? 'Replace channel' : 'Add channel'}
          </Button>
        </div>
        <Failure error={error} />
      </form>
    </Card>
  );
}
