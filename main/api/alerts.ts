import { mailAddressOf, mailServerIn } from '../alerts/mail-server.js';
import type { SendingParts } from '../alerts/parts.js';
import { recordOf, setRecord } from '../outbox/rule.js';
import { queueOfChannel, undeliverableTo } from '../outbox/standing.js';
import { LullError, badInput } from '../base/errors.js';
import { DAY, toIso } from '../base/units.js';
import { type AlertChannel, DEFAULT_EVENTS, REPORT_DAYS, secretOfChannel } from '../catalog/alerts.js';
import type { NewChannel } from '../contract/methods.js';
import type { ChannelView } from '../contract/views.js';
import { type Alert, type Store, channelsIn, setChannel } from '../engine/index.js';
import { checkName, namesInText, soleReference } from '../secrets/references.js';
import type { SecretStore } from '../secrets/store.js';
import { iso } from '../views/present.js';
import type { Handlers } from './handler.js';

type Parts = SendingParts & { store: Store; secrets: SecretStore; quitting: AbortSignal };

const refuse = (key: keyof NewChannel, message: string) =>
  badInput(`${key}: ${message}`, [{ path: [key], message }]);

/** Its secrets stand in for any text. An error never quotes an address, which is a secret. */
function withoutSecrets(address: string): string {
  namesInText(address).forEach(checkName);
  return address.replace(/\$\{secret:[^}]*\}/g, 'x');
}

/** The server that an address names. */
function serverOf(address: string): string {
  const filled = withoutSecrets(address);
  if (soleReference(address)) return address;
  const url = URL.canParse(filled) ? new URL(filled) : undefined;
  if (url?.hostname && /^https?:$/.test(url.protocol)) return url.host;
  const problem = 'the address must begin with https:// or http://';
  throw badInput(problem, [{ path: ['target'], message: problem }]);
}

function mailServerOf({ smtp = '', user, password }: NewChannel): string {
  const server = smtp.trim();
  if (!server) throw refuse('smtp', 'mail needs a server, like mail.example.org');
  if (password && !user) throw refuse('user', 'a password needs an account');
  if (user && !password) throw refuse('password', 'the account needs its password');
  if (user && (server.includes('@') || soleReference(server)))
    throw refuse('smtp', "give only the server's name where the account is given apart");
  const address = mailAddressOf(server, user?.trim(), password);
  if (mailServerIn(withoutSecrets(address)) ?? soleReference(address)) return address;
  throw refuse(
    'smtp',
    'must be like mail.example.org, mail.example.org:465 or smtps://me:PASSWORD@mail.example.org',
  );
}

const isMailAddress = (text: string): boolean => /^[^\s@<>,;"]+@[^\s@<>,;"]+$/.test(text.trim());

/** What may be shown of a channel's target, and what is kept as a secret. */
function split(channel: NewChannel): { where: string; address?: string } {
  const { kind, target, from } = channel;
  if (!target.trim()) throw refuse('target', 'must not be empty');
  const stray = (['smtp', 'user', 'password', 'from'] as const).find(
    (key) => kind !== 'mail' && channel[key],
  );
  if (stray) throw refuse(stray, 'is only for mail');
  if (kind === 'command') return { where: target };
  if (kind !== 'mail') {
    const where = serverOf(target.trim());
    if (kind === 'ntfy' && /^\w+:\/\/[^/]*\/?$/.test(target.trim()))
      throw badInput("the address must end with the topic's name");
    return { where, address: target.trim() };
  }
  if (!target.split(',').every(isMailAddress)) throw badInput(`"${target}" is not a mail address`);
  if (from !== undefined && !isMailAddress(from)) throw refuse('from', `"${from}" is not a mail address`);
  return { where: target.trim(), address: mailServerOf(channel) };
}

function viewOf(
  store: Store,
  { name, kind, where, from, events, after, withLog, report }: AlertChannel,
): ChannelView {
  const { trouble = null, why, rest } = recordOf(store, queueOfChannel(name));
  const waiting = store.outbox.count(queueOfChannel(name));
  const undeliverable = undeliverableTo(store, name).map(({ event, job, message, at, refusal }) => ({
    event,
    job,
    message,
    at: iso(at),
    why: refusal,
  }));
  const nextTryAt = toIso((waiting && rest?.until) || null);
  return {
    name,
    kind,
    where,
    from,
    events,
    after,
    withLog,
    report: report ?? null,
    trouble,
    waiting,
    lastFailure: (waiting && why) || null,
    nextTryAt,
    undeliverable,
  };
}

function find(store: Store, name: string): AlertChannel {
  const channel = channelsIn(store).find((one) => one.name === name);
  if (!channel) throw new LullError('not-found', `there is no alert channel named "${name}"`);
  return channel;
}

export const handlers: Handlers<'alerts', Parts> = {
  'alerts.list': ({ store }) => ({ channels: channelsIn(store).map((channel) => viewOf(store, channel)) }),

  async 'alerts.add'(parts, params) {
    const { engine, store, secrets } = parts;
    const { name, kind, from, events = [...DEFAULT_EVENTS], after = 1, withLog = false, report } = params;
    if (!/^\w[\w.-]{0,49}$/.test(name) || /^(none|never|false|no|off)$/i.test(name))
      throw refuse(
        'name',
        `"${name}" cannot name a channel; use a word such as phone, of A-Z, a-z, 0-9, "_", "." and "-"`,
      );
    const { where, address } = split(params);
    if (address) await secrets.set(secretOfChannel(name), address);
    const channel = await engine.submit(({ now }) => {
      const reportAt = report && now + REPORT_DAYS[report] * DAY;
      setChannel(store, name, { name, kind, where, from, events, after, withLog, report, reportAt });
      setRecord(store, queueOfChannel(name), {});
      return find(store, name);
    });
    parts.events.publish({ type: 'status' });
    return viewOf(store, channel);
  },

  async 'alerts.test'(parts, { name }) {
    const { engine, store } = parts;
    const message = 'This is a test. Alerts from Lull reach you here.';
    const alert: Alert = {
      kind: 'alert',
      event: 'test',
      job: 'Lull',
      runId: 0,
      at: engine.clock.now(),
      message,
    };
    const channel = find(store, name);
    const { sendAlerts } = await import('../alerts/channels/index.js');
    const verdict = await sendAlerts(channel, [alert], await parts.outside(), parts.quitting);
    const cause = 'why' in verdict ? verdict : verdict.is === 'delivered' && verdict.missed;
    const queue = queueOfChannel(name);
    await engine.submit(() => {
      // A pass has what waits tried at once. A failure that may be gone in a moment is no trouble yet.
      if (!channelsIn(store).includes(channel) || verdict.is === 'away') return;
      const before = verdict.is === 'delivered' ? {} : recordOf(store, queue);
      setRecord(store, queue, { ...before, trouble: cause ? cause.why : undefined });
    });
    parts.events.publish({ type: 'status' });
    if (cause) throw new LullError('failed', `the test did not reach "${name}": ${cause.why}`);
    return null;
  },

  async 'alerts.clear'({ engine, store, events }, { name }) {
    await engine.submit(() => store.outbox.dismiss(queueOfChannel(find(store, name).name)));
    events.publish({ type: 'status' });
    return null;
  },

  async 'alerts.remove'({ engine, store, secrets, events }, { name }) {
    await engine.submit(() => {
      setChannel(store, find(store, name).name, undefined);
      store.outbox.clear(queueOfChannel(name));
      setRecord(store, queueOfChannel(name), {});
    });
    events.publish({ type: 'status' });
    if (secrets.names().includes(secretOfChannel(name))) await secrets.remove(secretOfChannel(name));
    const naming = store.jobs
      .list({})
      .filter(({ spec: { alerts } }) => Array.isArray(alerts) && alerts.includes(name));
    return {
      warnings: naming
        .slice(0, 10)
        .map(({ spec }) => `job "${spec.name}" still names this channel in "alerts"`),
    };
  },
};
