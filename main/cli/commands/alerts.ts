import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { listed } from '../../base/units.js';
import { ALERT_EVENTS, CHANNEL_KINDS, type ChannelKind, DEFAULT_EVENTS } from '../../catalog/alerts.js';
import { entriesOf } from '../../catalog/definition.js';
import type { ChannelView } from '../../contract/views.js';
import { api, collect, examples, wholeNumberOf, wordsAmong } from '../context.js';
import { type JsonOption, respond, table, warn } from '../output.js';

type Options = JsonOption &
  Partial<Record<ChannelKind | 'smtp' | 'from' | 'after' | 'report', string>> & {
    events?: string[];
    withLog?: boolean;
  };

const KINDS = entriesOf(CHANNEL_KINDS);

async function add(name: string, options: Options): Promise<void> {
  const { smtp, from, withLog } = options;
  const [kind, other] = KINDS.flatMap(([one]) => (options[one] === undefined ? [] : one));
  if (!kind || other) throw badInput(`give one of ${listed(KINDS.map(([one]) => `--${one}`))}`);
  const after = options.after === undefined ? undefined : wholeNumberOf(options.after, '--after');
  if (after === 0) throw badInput('--after: must be 1 or more');
  const events = wordsAmong(options.events, [...ALERT_EVENTS, 'none'], '--events')?.filter(
    (one) => one !== 'none',
  );
  const [report] =
    wordsAmong(options.report === undefined ? [] : [options.report], ['daily', 'weekly'], '--report') ?? [];
  const channel = await api().call('alerts.add', {
    name,
    kind,
    target: options[kind] ?? '',
    smtp,
    from,
    events,
    after,
    withLog,
    report,
  });
  respond(options, channel, ({ where }) => [
    `Alerts now go to "${name}" (${where}). Try it with: lull alerts test ${name}`,
  ]);
}

function rowOf({
  name,
  kind,
  where,
  events,
  after,
  withLog,
  report,
  trouble,
  waiting,
}: ChannelView): string[] {
  const gets = [
    ...events,
    after > 1 && `after ${after} failures`,
    withLog && 'with log',
    report && `${report} report`,
  ];
  const state = [
    trouble ? `failing: ${trouble}` : !waiting && 'nothing waits',
    waiting && `${waiting} waiting`,
  ];
  return [name, kind, where, gets.filter(Boolean).join(', '), state.filter(Boolean).join('; ')];
}

export default function alerts(command: Command): void {
  command.argument('[action]', 'add, ls, test or rm', 'ls').argument('[name]');
  for (const [kind, [, target]] of KINDS)
    command.option(`--${kind} <${kind === 'command' ? 'line' : 'address'}>`, target);
  command
    .option('--smtp <url>', 'the mail server, like smtps://me:PASSWORD@mail.example.org')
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
    "lull alerts add mail --mail me@example.org --smtp 'smtps://me:${secret:SMTP}@mail.example.org' --report weekly",
    'lull alerts test phone',
    'lull alerts ls',
    'lull alerts rm phone',
  ).action(async (action: string, name: string | undefined, options: Options) => {
    if (action === 'add' && name !== undefined) return add(name, options);
    if (action === 'test' && name !== undefined) {
      await api().call('alerts.test', { name });
      return respond(options, { name }, () => [`A test has reached "${name}".`]);
    }
    if (action === 'rm' && name !== undefined) {
      (await api().call('alerts.remove', { name })).warnings.forEach(warn);
      return respond(options, { name }, () => [`Removed "${name}".`]);
    }
    if (!['ls', 'list'].includes(action) || name !== undefined)
      throw badInput('say "add NAME", "ls", "test NAME" or "rm NAME"');
    respond(options, await api().call('alerts.list', {}), ({ channels }) =>
      channels.length
        ? table([['NAME', 'KIND', 'TO', 'GETS', 'STATE'], ...channels.map(rowOf)])
        : ['No channels yet. Add one with: lull alerts add phone --ntfy URL'],
    );
  });
}
