import type { Command } from 'commander';
import { api, examples } from '../context.js';
import { type JsonOption, jobLines, respond } from '../output.js';
import { runDueIfUnattended } from '../unattended.js';

export default function run(command: Command): void {
  command.argument('<name>').option('--force', 'ignore its needs');
  examples(command, 'lull run backup', 'lull run backup --force && lull wait backup').action(
    async (name: string, options: JsonOption & { force?: boolean }) => {
      const result = await api().call('jobs.run', { names: [name], force: options.force });
      await runDueIfUnattended();
      for (const job of result.jobs)
        if (job.awaitsScheduler && job.busy)
          Object.assign(job, { reason: 'Starting', awaitsScheduler: false });
      respond(options, result.jobs[0], () => jobLines(result));
    },
  );
}
