import type { Command } from 'commander';
import { badInput, LullError } from '../../base/errors.js';
import type { RunView } from '../../contract/views.js';
import { resolvePaths } from '../../host/home.js';
import { readOwnLog } from '../../store/own-log-text.js';
import { api, examples, wholeNumberOf } from '../context.js';
import { eventually, logReader, printLog } from '../follow.js';
import { type JsonOption, respond, warn } from '../output.js';

async function findRun(name: string, id: string | undefined, follow: boolean): Promise<RunView | undefined> {
  if (id === undefined) {
    const latest = async () => (await api().call('runs.list', { job: name, limit: 1 })).runs[0];
    return follow ? eventually(latest) : latest();
  }
  const run = (await api().call('runs.list', { job: name })).runs.find(
    (one) => one.id === wholeNumberOf(id, '--run'),
  );
  if (!run) throw new LullError('not-found', `--run: "${name}" has no run ${id}`);
  return run;
}

async function printOwnLog(options: JsonOption): Promise<void> {
  const paths = resolvePaths();
  const log = await readOwnLog(paths);
  respond(options, { file: paths.ownLog, log }, () => log.split(/\r?\n/).filter(Boolean));
}

export default function logs(command: Command): void {
  command
    .argument('[name]')
    .option('--self', "print Lull's own log")
    .option('-f, --follow', 'keep printing until the run ends')
    .option('--run <id>', 'an earlier run, as in "lull history"');
  examples(command, 'lull logs backup', 'lull logs backup -f', 'lull logs --self').action(
    async (
      name: string | undefined,
      options: JsonOption & { follow?: boolean; run?: string; self?: boolean },
    ) => {
      if (options.self) {
        if (name ?? options.follow ?? options.run)
          throw badInput('--self goes with no job, --run or --follow');
        return printOwnLog(options);
      }
      if (name === undefined) throw badInput("say which job, or --self for Lull's own log");
      const run = await findRun(name, options.run, options.follow ?? false);
      if (!run)
        return options.json
          ? respond(options, { runs: [], log: '' }, () => [])
          : warn(`"${name}" has not run yet`);
      let log = '';
      const catchUp = logReader(run.id, (text) => (options.json ? (log += text) : printLog(text)));
      await (options.follow ? eventually(async () => (await catchUp()) || undefined) : catchUp());
      respond(options, { runs: [run], log }, () => []);
    },
  );
}
