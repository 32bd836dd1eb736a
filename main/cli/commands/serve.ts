import type { Command } from 'commander';
import { reachOrTake } from '../../socket/reach.js';
import { LullError } from '../../base/errors.js';
import type { Paths } from '../../base/paths.js';
import { localTime } from '../../base/units.js';
import { iso } from '../../views/present.js';
import { describeResult } from '../../words/run.js';
import { resolvePaths } from '../../host/home.js';
import { Owner } from '../../host/owner.js';
import { startScheduler } from '../../host/scheduler.js';
import { currentPlatform } from '../../platform/current.js';
import { examples } from '../context.js';
import { type JsonOption, print, warn } from '../output.js';

/** Waits out a command or a `run-due`, but not another scheduler that is there to stay. */
async function takeOver(paths: Paths): Promise<Owner> {
  const found = await reachOrTake(paths, currentPlatform.sockets, {
    take: () => Owner.take(paths, 'serve'),
    async accepts(other) {
      if (other.role !== 'run-due') return true;
      // It may have ended by now, which is what is asked.
      await Promise.allSettled([other.call('owner.yield', {})]);
      return false;
    },
    timeoutMs: Infinity,
  });
  if (found instanceof Owner) return found;
  found.close();
  const running = `Lull is already running for ${paths.home} (${found.role === 'app' ? 'the app' : 'lull serve'})`;
  throw new LullError('failed', found.outdated ? `${running}; ${found.outdated}` : running);
}

/** Settles at the first signal that asks the process to end. Later ones are ignored, so that jobs get their time to stop. */
export const askedToStop = (): Promise<unknown> =>
  new Promise((resolve) => ['SIGINT', 'SIGTERM', 'SIGHUP'].forEach((signal) => process.on(signal, resolve)));

export default function serve(command: Command): void {
  examples(command, 'lull serve', 'LULL_HOME=/tmp/trial lull serve').action(async (options: JsonOption) => {
    const paths = resolvePaths();
    const owner = await takeOver(paths);
    try {
      const stopped = askedToStop();
      owner.warnings.forEach(warn);
      let fault: string | null = null;
      owner.engine.listen((event) => {
        if (event.type === 'fault' && event.message !== fault)
          warn((fault = event.message) ?? 'the store can be written again');
      });
      owner.engine.listen((event) => {
        if (event.type !== 'ended') return;
        // With --json the one line of JSON stays all that stdout has.
        (options.json ? warn : print)(`${localTime(iso(Date.now()))} ${describeResult(event.run)}`);
      });
      await (await startScheduler(owner)).watchTriggers();
      print(
        options.json
          ? JSON.stringify({ home: paths.home, pid: process.pid })
          : `Lull is running jobs from ${paths.home}. Ctrl-C stops it.`,
      );
      await Promise.race([stopped, owner.ended]);
      if (owner.lost) throw new LullError('failed', owner.lost);
    } finally {
      await owner.close();
    }
  });
}
