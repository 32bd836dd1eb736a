import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { describeTime } from '../../base/units.js';
import { summaryOf } from '../../words/health.js';
import { observe } from '../../contract/live.js';
import type { JobView } from '../../contract/views.js';
import { type Health, UNWELL } from '../../engine/index.js';
import { api, examples } from '../context.js';
import { type JsonOption, print, statusOf } from '../output.js';
import { prometheusText } from '../prometheus.js';
import { write } from '../stdout.js';

const NAMED = 6;

const some = (jobs: JobView[], count: number, state: string): string[] =>
  count ? [`${count === 1 && jobs[0] ? jobs[0].name : count} ${state}`] : [];

/** `text`, `tooltip`, `class` and `percentage` are the names that Waybar reads. */
async function summary() {
  const [{ role, hold, warnings, overridden }, overview, { count: running }, { count: failed }] =
    await Promise.all([
      api().call('status.get', {}),
      api().call('jobs.overview', { limit: NAMED }),
      api().call('jobs.count', { states: ['running'] }),
      api().call('jobs.count', { failing: true }),
    ]);
  const { sentence } = summaryOf(overview, { warnings, hold });
  const { counts } = overview;
  const [next] = overview.next;
  const nextAt = Date.parse(next?.nextRunAt ?? '') || 0;
  const when = nextAt <= Date.now() ? 'is due' : describeTime(nextAt, Date.now());
  const working = overview.running.filter(({ frozen }) => !frozen);
  const workingCount = running - counts.frozen;
  const activity = role === 'command' ? 'cut off' : undefined;
  const withHealth = (health: Health) => overview.unwell.filter((job) => job.health === health);
  const fraction = running === 1 ? overview.running[0]?.progress?.fraction : null;
  const percentage = fraction == null ? undefined : Math.round(fraction * 100);
  const parts = [
    ...(role === 'command' ? ['Lull is not running'] : []),
    ...(hold ? ['all paused'] : []),
    ...overridden.map(({ words }) => `as if ${words}`),
    ...some(working, workingCount, activity ?? (percentage === undefined ? 'running' : `${percentage}%`)),
    ...some(
      overview.running.filter(({ frozen }) => frozen),
      counts.frozen,
      'paused',
    ),
    // A job that failed with its parent is named only where no failure of its own explains that.
    ...(failed
      ? some(overview.failed, failed, 'failed')
      : some(withHealth('failing'), counts.failing, 'failed')),
    ...(['overdue', 'unready', 'warning'] as const).flatMap((health) =>
      some(withHealth(health), counts[health], health === 'warning' ? 'with a warning' : health),
    ),
    ...(counts.unread ? [`${counts.unread} unread`] : []),
    ...(warnings.length ? ['Lull needs you: see "lull doctor"'] : []),
    ...(next && !hold ? [`next: ${next.name} ${when}`] : []),
  ];
  const shown = new Map(
    [...overview.running, ...overview.unwell, ...overview.next].map((job) => [job.id, job]),
  );
  const looks = {
    failed: counts.unwell || warnings.length,
    running: workingCount,
    paused: hold ?? counts.frozen,
    closed: role === 'command',
  };
  return {
    text: parts.join(' · ') || 'nothing is planned',
    tooltip: [...warnings, ...[...shown.values()].map((job) => `${job.name}: ${statusOf(job)}`)].join('\n'),
    class: Object.entries(looks).find(([, holds]) => holds)?.[0] ?? 'idle',
    percentage,
    role,
    hold,
    running,
    failed,
    unwell: counts.unwell,
    unread: counts.unread,
    summary: sentence,
    next: next ? { name: next.name, at: next.nextRunAt } : null,
    warnings,
  };
}

export default function status(command: Command): void {
  command
    .option('-f, --follow', 'print a new line at each change')
    .option('--check', 'exit 1 unless the health of all jobs is good')
    .option('--prometheus', "print each job's last success and state as metrics");
  examples(
    command,
    'lull status',
    'lull status --check',
    'lull status --json --follow',
    'lull status --prometheus > lull.prom.new && mv lull.prom.new lull.prom',
  ).action(async (options: JsonOption & { follow?: boolean; prometheus?: boolean; check?: boolean }) => {
    if (options.check && options.follow) throw badInput('--check cannot go with --follow');
    if (options.check && (await api().call('jobs.count', { health: UNWELL })).count) process.exitCode = 1;
    if (options.prometheus) {
      if (options.json ?? options.follow)
        throw badInput('--prometheus goes with neither --json nor --follow');
      const { jobs } = await api().call('jobs.list', { brief: true });
      return write(prometheusText(jobs, await api().call('status.get', {})));
    }
    // A bar reads one line at a time, so this JSON is not indented.
    const line = async () => (options.json ? JSON.stringify(await summary()) : (await summary()).text);
    if (!options.follow) return print(await line());
    await new Promise((_never, reject) => observe(api(), line, print, reject, ({ type }) => type !== 'log'));
  });
}
