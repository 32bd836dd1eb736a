import path from 'node:path';
import type { Command } from 'commander';
import { SELF_TEST_FOLDER } from '../../base/paths.js';
import { plural } from '../../base/units.js';
import { resolvePaths } from '../../host/home.js';
import { runDue } from '../../host/run-due.js';
import { currentPlatform } from '../../platform/current.js';
import { examples } from '../context.js';
import { type JsonOption, respond, warn } from '../output.js';

function summary(runs: number | null): string {
  if (runs === null) return 'Lull is running, and sees to its jobs itself.';
  return runs ? `Made ${plural(runs, 'run')}.` : 'Nothing could run now.';
}

export default function runDueCommand(command: Command): void {
  command.option('--home <folder>', "Lull's folder, in place of LULL_HOME");
  examples(command, 'lull run-due').action(async (options: JsonOption & { home?: string }) => {
    const paths = resolvePaths(options.home);
    // A job that calls `lull` must reach this Lull.
    if (options.home) process.env.LULL_HOME = paths.home;
    const runs = await runDue(paths, warn);
    const around = path.dirname(paths.home);
    if (path.basename(around) === SELF_TEST_FOLDER)
      await (
        await import('../../host/self-test/site.js')
      ).removeAbandoned(path.dirname(around), currentPlatform);
    // Silent for a scheduler, which would log or mail each line.
    respond(options, { runs: runs ?? 0, deferred: runs === null }, () =>
      process.stdout.isTTY ? [summary(runs)] : [],
    );
  });
}
