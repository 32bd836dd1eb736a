import type { Command } from 'commander';
import { shellWord } from '../../base/quote.js';
import { listed } from '../../base/units.js';
import type { JobDetail, JobView } from '../../contract/views.js';
import { currentPlatform } from '../../platform/current.js';
import { api, examples } from '../context.js';
import { kindLines } from '../kinds.js';
import { FLAPPING } from '../../words/health.js';
import { type JsonOption, operationLines, problemLines, respond, statusOf } from '../output.js';

const MARKS = { met: '✓', unmet: '✗', unknown: '?', checking: '…' };

export const needLines = (job: JobView): string[] =>
  [...job.needs, ...job.prefers].map(
    ({ status, wants, detail }, index) =>
      `${MARKS[status]} ${index < job.needs.length ? '' : 'preferably '}${wants} (${detail})`,
  );

export const faultLines = ({ sourceFault }: JobDetail): string[] =>
  sourceFault
    ? [
        `✗ It is as its file last had it: ${sourceFault.split('\n')[0]}`,
        '  That is from the last reading; "lull link" reads the file now.',
      ]
    : [];

/** What the system keeps from Lull looks the same as what is not there. */
export const grantLines = ({ needs }: Pick<JobView, 'needs'>, grants: string | undefined): string[] =>
  grants && needs.some(({ need, status }) => status === 'unmet' && ['host', 'path'].includes(need))
    ? [`If it is there, allow Lull ${grants}.`]
    : [];

export default function why(command: Command): void {
  examples(command.argument('<name>'), 'lull why backup').action(
    async (name: string, options: JsonOption) => {
      const job = await api().call('jobs.get', { job: name });
      const ofKinds = Object.values(await kindLines(job)).flat();
      respond(options, job, () => [
        job.problem && !job.progress ? job.reason : statusOf(job),
        ...problemLines(job).map((line) => `  ! ${line}`),
        ...(job.question
          ? [
              `  ? ${job.question.text}${job.question.choices.length ? ` (${listed(job.question.choices)})` : ''}`,
              `  Answer with: lull reply ${shellWord(job.name)} TEXT`,
            ]
          : []),
        ...[
          ...(job.flapping ? [FLAPPING] : []),
          ...(job.unread ? [`Read its news with: lull logs ${shellWord(job.name)}`] : []),
          ...operationLines(job),
          ...needLines(job),
          ...(job.habits ? [job.habits] : []),
          ...faultLines(job),
          ...grantLines(job, currentPlatform.grants),
          ...ofKinds,
        ].map((line) => `  ${line}`),
      ]);
    },
  );
}
