import type { JobView, Status } from '../contract/views.js';
import { HEALTHS } from '../engine/index.js';

/* Prometheus' text format. The label is `name`, since Prometheus keeps `job` for what it scrapes. */

const seconds = (time: string | null | undefined) => (time ? Date.parse(time) / 1000 : undefined);

const GAUGES: [name: string, help: string, of: (job: JobView) => number | undefined][] = [
  [
    'last_success_timestamp_seconds',
    'When the job last succeeded; 0 if it never has.',
    (job) => seconds(job.lastSuccessAt) ?? 0,
  ],
  ['last_result_timestamp_seconds', 'When it last had a result.', (job) => seconds(job.lastResult?.at)],
  ['next_run_timestamp_seconds', 'When it is next due.', (job) => seconds(job.nextRunAt)],
  ['failed', 'Whether its last result is a failure.', (job) => Number(job.lastResult?.result === 'failed')],
  ['healthy', 'Whether its health is good.', (job) => Number(job.health === 'good')],
  ['running', 'Whether it is running.', (job) => Number(job.state === 'running')],
  ['paused', 'Whether it is paused.', (job) => Number(job.paused)],
];

const gauge = (name: string, help: string) => [`# HELP lull_${name} ${help}`, `# TYPE lull_${name} gauge`];
const labelOf = (name: string) => name.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');

export function prometheusText(all: JobView[], { role }: Status): string {
  // The links of an appended chain share a name, and a series may be there only once.
  const jobs = new Map<string, JobView>();
  for (const job of all)
    jobs.set(job.name, {
      ...job,
      lastSuccessAt: job.lastSuccessAt ?? jobs.get(job.name)?.lastSuccessAt ?? null,
    });
  const lines = [
    ...gauge('scheduler_running', 'Whether Lull is running jobs.'),
    `lull_scheduler_running ${Number(role !== 'command')}`,
    ...GAUGES.flatMap(([name, help, of]) => [
      ...gauge(`job_${name}`, help),
      ...[...jobs.values()].flatMap((job) =>
        of(job) === undefined ? [] : `lull_job_${name}{name="${labelOf(job.name)}"} ${of(job)}`,
      ),
    ]),
    ...gauge('job_health', 'One for the health that the job has, and zero for the others.'),
    ...[...jobs.values()].flatMap((job) =>
      HEALTHS.map(
        (health) =>
          `lull_job_health{name="${labelOf(job.name)}",health="${health}"} ${Number(job.health === health)}`,
      ),
    ),
  ];
  return `${lines.join('\n')}\n`;
}
