import type { Command } from 'commander';
import { readToApply } from '../../jobs/sources.js';
import { currentPlatform } from '../../platform/current.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, warn } from '../output.js';
import { differenceLines } from './apply.js';

export default function diff(command: Command): void {
  command.argument('<file...>', 'job files, or a folder of them');
  examples(command, 'lull diff jobs.yaml', 'lull diff jobs.yaml || lull apply --prune jobs.yaml').action(
    async (files: string[], options: JsonOption) => {
      const { request, leftOut, ...read } = await readToApply({
        places: files,
        system: currentPlatform.name,
      });
      const planned = await api().call('jobs.add', { ...request, prune: true, dryRun: true });
      const { orphans = [] } = planned;
      const warnings = [...read.warnings, ...planned.warnings];
      const jobs = planned.jobs.flatMap(({ name, change, differences = [] }) =>
        change === 'unchanged' ? [] : { name, change, differences },
      );
      const lines = [
        ...jobs.flatMap(({ name, change, differences }) => [
          `${change === 'added' ? '+' : '~'} ${name}`,
          ...differenceLines(differences),
        ]),
        ...orphans.map((name) => `- ${name}`),
      ];
      warnings.forEach(warn);
      if (lines.length) process.exitCode = 1;
      respond(options, { jobs, orphans, leftOut, warnings }, () => lines);
    },
  );
}
