import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { listed, localTime, plural } from '../../base/units.js';
import { ALERT_EVENTS, CHANNEL_KINDS, type ChannelKind, DEFAULT_EVENTS } from '../../catalog/alerts.js';
import { entriesOf } from '../../catalog/definition.js';
import type { ChannelView } from '../../contract/views.js';
import { describeGets } from '../../words/channels.js';
import { askHidden, hasKeyboard, passwordFromStdin } from '../ask.js';
import { api, collect, examples, wholeNumberOf, wordsAmong } from '../context.js';
import { type JsonOption, respond, table, warn } from '../output.js';

type Options = JsonOption &
  Partial<Record<ChannelKind | 'smtp' | 'user' | 'from' | 'after' | 'report', string>> & {
    events?: string[];
    withLog?: boolean;
  };

const KINDS = entriesOf(CHANNEL_KINDS);
/** Of the alerts that could not be delivered, the latest. */
const SHOWN = 10;

const askPassword = (user: string): Promise<string> =>
  hasKeyboard() ? askHidden(`Password of ${user} (not shown): `) : passwordFromStdin();

const channelNamed = async (name: string): Promise<ChannelView | undefined> =>
  (await api().call('alerts.list', {})).channels.find((channel) => channel.name === name);

async function leftWaiting(name: string): Promise<string[]> {
  const { waiting = 0 } = (await channelNamed(name)) ?? {};
  if (!waiting || (await api().call('status.get', {})).role !== 'command') return [];
  return [`It has yet to take ${plural(waiting, 'alert')}, when Lull next runs. To send now: lull run-due`];
}

async function add(name: string, options: Options): Promise<void> {
  const { smtp, user, from, withLog } = options;
  const [kind, other] = KINDS.flatMap(([one]) => (options[one] === undefined ? [] : one));
  if (!kind || other) throw badInput(`give one of ${listed(KINDS.map(([one]) => `--${one}`))}`);
  const after = options.after === undefined ? undefined : wholeNumberOf(options.after, '--after');
  if (after === 0) throw badInput('--after: must be 1 or more');
  const events = wordsAmong(options.events, [...ALERT_EVENTS, 'none'], '--events')?.filter(
    (one) => one !== 'none',
  );
  const [report] =
    wordsAmong(options.report === undefined ? [] : [options.report], ['daily', 'weekly'], '--report') ?? [];
  const isNew = !(await channelNamed(name));
  const channel = await api().call('alerts.add', {
    name,
    kind,
    target: options[kind] ?? '',
    smtp,
    user,
    password: kind === 'mail' && user ? await askPassword(user) : undefined,
    from,
    events,
    after,
    withLog,
    report,
  });
  respond(options, channel, ({ where }) => [
    `Alerts now go to "${name}" (${where}). Try it with: lull alerts test ${name}`,
    ...(isNew ? [] : [`It replaces the one of that name, and gets: ${describeGets(channel)}.`]),
  ]);
}

function rowOf(channel: ChannelView): string[] {
  const { name, kind, where, trouble, waiting, lastFailure, nextTryAt, undeliverable } = channel;
  const state = [
    trouble ? `failing: ${trouble}` : !waiting && 'nothing waits',
    waiting && `${waiting} waiting`,
    !trouble && lastFailure,
    nextTryAt && `next try ${localTime(nextTryAt)}`,
    undeliverable.length && `${undeliverable.length} undeliverable`,
  ];
  return [name, kind, where, describeGets(channel), state.filter(Boolean).join('; ')];
}

function undeliverableLines({ name, undeliverable }: ChannelView): string[] {
  if (!undeliverable.length) return [];
  const rows = undeliverable.slice(-SHOWN).map(({ at, job, event, why }) => [localTime(at), job, event, why]);
  return [
    '',
    `${plural(undeliverable.length, 'alert')} could not be delivered to "${name}". To forget that: lull alerts clear ${name}`,
    ...table(rows).map((line) => `  ${line}`),
  ];
}

export default function alerts(command: Command): void {
  command.argument('[action]', 'add, ls, test, clear or rm', 'ls').argument('[name]');
  for (const [kind, [, target]] of KINDS)
    command.option(`--${kind} <${kind === 'command' ? 'line' : 'address'}>`, target);
  command
    .option('--smtp <server>', 'the mail server, like mail.example.org or mail.example.org:465')
    .option('--user <account>', 'the account there; its password is asked for, or read from stdin')
    .option('--from <address>', "the mail's sender")
    .option(
      '--events <events>',
      `${ALERT_EVENTS.join(', ')} or none; without it, the first ${DEFAULT_EVENTS.length}`,
      collect,
    )
    .option('--after <count>', 'wait for this many failures in a row')
    .option('--with-log', "also send the end of a failed run's log")
    .option('--report <when>', 'also send a report, weekly or daily');
  examples(
    command,
    'lull alerts add phone --ntfy https://ntfy.example.org/topic',
    'lull alerts add mail --mail me@example.org --smtp mail.example.org --user me --report weekly',
    'lull alerts test phone',
    'lull alerts ls',
    'lull alerts rm phone',
  ).action(async (action: string, name: string | undefined, options: Options) => {
    if (action === 'add' && name !== undefined) return add(name, options);
    if (action === 'test' && name !== undefined) {
      await api().call('alerts.test', { name });
      const left = await leftWaiting(name);
      return respond(options, { name }, () => [`A test has reached "${name}".`, ...left]);
    }
    if (action === 'clear' && name !== undefined) {
      const count = (await channelNamed(name))?.undeliverable.length ?? 0;
      await api().call('alerts.clear', { name });
      return respond(options, { name }, () => [
        `Forgot ${plural(count, 'alert')} that could not be delivered to "${name}".`,
      ]);
    }
    if (action === 'rm' && name !== undefined) {
      const { waiting } = (await channelNamed(name)) ?? {};
      (await api().call('alerts.remove', { name })).warnings.forEach(warn);
      return respond(options, { name }, () => [
        `Removed "${name}"${waiting ? `, and ${plural(waiting, 'alert')} that it had yet to take` : ''}.`,
      ]);
    }
    if (!['ls', 'list'].includes(action) || name !== undefined)
      throw badInput('say "add NAME", "ls", "test NAME", "clear NAME" or "rm NAME"');
    respond(options, await api().call('alerts.list', {}), ({ channels }) =>
      channels.length
        ? [
            ...table([['NAME', 'KIND', 'TO', 'GETS', 'STATE'], ...channels.map(rowOf)]),
            ...channels.flatMap(undeliverableLines),
          ]
        : ['No channels yet. Add one with: lull alerts add phone --ntfy URL'],
    );
  });
}
