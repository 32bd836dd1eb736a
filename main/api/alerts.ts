import { LullError, badInput } from '../base/errors.js';
import { DAY, listed } from '../base/units.js';
import { type AlertChannel, DEFAULT_EVENTS, REPORT_DAYS, secretOfChannel } from '../catalog/alerts.js';
import type { NewChannel, Publisher } from '../contract/methods.js';
import type { ChannelView } from '../contract/views.js';
import { type Engine, type Store, channelsIn, setChannel } from '../engine/index.js';
import { checkName, namesInText, soleReference } from '../secrets/references.js';
import type { SecretStore } from '../secrets/store.js';
import type { AlertParts } from '../alerts/alert.js';
import type { Handlers } from './handler.js';

interface Parts {
  engine: Engine;
  store: Store;
  secrets: SecretStore;
  events: Publisher;
  outside(): Promise<AlertParts>;
  onChannelMended: (() => void) | undefined;
}

const refuse = (key: keyof NewChannel, message: string) =>
  badInput(`${key}: ${message}`, [{ path: [key], message }]);

/** The server that an address names. An error never quotes the address, which is a secret. */
function serverOf(key: 'target' | 'smtp', address: string, protocols: string[]): string {
  namesInText(address).forEach(checkName);
  if (soleReference(address)) return address;
  const filled = address.replace(/\$\{secret:[^}]*\}/g, 'x');
  const url = URL.canParse(filled) ? new URL(filled) : undefined;
  if (url?.hostname && protocols.includes(url.protocol)) return url.host;
  const problem = `the address must begin with ${listed(protocols.map((one) => `${one}//`))}`;
  throw badInput(key === 'smtp' ? `smtp: ${problem}` : problem, [{ path: [key], message: problem }]);
}

const isMailAddress = (text: string): boolean => /^[^\s@<>,;"]+@[^\s@<>,;"]+$/.test(text.trim());

/** What may be shown of a channel's target, and what is kept as a secret. */
function split({ kind, target, smtp, from }: NewChannel): { where: string; address?: string } {
  if (!target.trim()) throw refuse('target', 'must not be empty');
  if (kind !== 'mail' && (smtp ?? from)) throw refuse(smtp ? 'smtp' : 'from', 'is only for mail');
  if (kind === 'command') return { where: target };
  if (kind !== 'mail') {
    const where = serverOf('target', target.trim(), ['https:', 'http:']);
    if (kind === 'ntfy' && /^\w+:\/\/[^/]*\/?$/.test(target.trim()))
      throw badInput("the address must end with the topic's name");
    return { where, address: target.trim() };
  }
  if (!target.split(',').every(isMailAddress)) throw badInput(`"${target}" is not a mail address`);
  if (from !== undefined && !isMailAddress(from)) throw refuse('from', `"${from}" is not a mail address`);
  if (!smtp) throw refuse('smtp', 'mail needs a server, like smtps://me:PASSWORD@mail.example.org');
  serverOf('smtp', smtp.trim(), ['smtps:', 'smtp:']);
  return { where: target.trim(), address: smtp.trim() };
}

function viewOf(
  store: Store,
  { name, kind, where, events, after, withLog, report, trouble }: AlertChannel,
): ChannelView {
  const waiting = store.outbox.count({ kind: 'alert', to: name });
  return {
    name,
    kind,
    where,
    events,
    after,
    withLog,
    report: report ?? null,
    trouble: trouble ?? null,
    waiting,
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
      return find(store, name);
    });
    parts.events.publish({ type: 'status' });
    parts.onChannelMended?.();
    return viewOf(store, channel);
  },

  async 'alerts.test'(parts, { name }) {
    const { engine, store } = parts;
    const message = 'This is a test. Alerts from Lull reach you here.';
    const alert = {
      kind: 'alert',
      event: 'test',
      job: 'Lull',
      runId: 0,
      at: engine.clock.now(),
      message,
    } as const;
    const { sendAlert } = await import('../alerts/alert.js');
    const outcome = await sendAlert(find(store, name), alert, await parts.outside());
    if (outcome.result !== 'succeeded')
      throw new LullError('failed', `the test did not reach "${name}": ${outcome.message}`);
    parts.onChannelMended?.();
    return null;
  },

  async 'alerts.remove'({ engine, store, secrets, events }, { name }) {
    await engine.submit(() => {
      setChannel(store, find(store, name).name, undefined);
      store.outbox.clear({ kind: 'alert', to: name });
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
