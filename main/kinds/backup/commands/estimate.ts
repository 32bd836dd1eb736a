import type { Command } from 'commander';
import { describeSize } from '../../../base/units.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond, table } from '../../../cli/output.js';
import type { Estimate, JobSource } from '../contract/views.js';
import { describeEstimate } from '../words/index.js';
import { leftOutLines } from './lines.js';
import { following } from './following.js';
import { type SourceOptions, withStep } from './source.js';

export const estimateOf = (source: JobSource): Promise<Estimate> =>
  following((token) => api().call('backups.estimate', { source, token }));

export const largestLines = ({ largest }: Estimate): string[] =>
  table(largest.map(({ path, bytes }) => ['', describeSize(bytes), path]));

export default function estimate(command: Command): void {
  examples(withStep(command.argument('<name>')), 'lull estimate photos').action(
    async (job: string, options: JsonOption & SourceOptions) => {
      respond(
        options,
        await estimateOf({ job, step: options.step, destination: options.destination }),
        (found) => [describeEstimate(found), ...largestLines(found), ...leftOutLines(found, Infinity)],
      );
    },
  );
}
