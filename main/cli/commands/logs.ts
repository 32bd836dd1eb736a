import { once } from 'node:events';
import type { Command } from 'commander';
import { LullError } from '../../base/errors.js';
import { observe } from '../../contract/live.js';
import type { RunView } from '../../contract/views.js';
import { api, examples, wholeNumberOf } from '../context.js';
import { type JsonOption, plain, respond, warn } from '../output.js';

/** A terminal gets colours, tabs and line ends, and no other control code. A pipe gets the output as it is. */
const forTerminal = (text: string): string =>
  // eslint-disable-next-line no-control-regex -- colour codes begin with ESC
  text.replace(/\x1b\[[\d;]*m|[^\P{Cc}\t\n\r]/gu, (code) => (code.length > 1 ? code : plain(code)));

/** Settles with `read`'s first value that is not undefined, reading again at each event. */
function eventually<T>(read: () => Promise<T | undefined>): Promise<T> {
  return new Promise((resolve, reject) => {
    const end = (settle: () => void) => {
      stop();
      settle();
    };
    const stop = observe(
      api(),
      read,
      (value) => value !== undefined && end(() => resolve(value)),
      (error) => end(() => reject(error)),
      () => true,
    );
  });
}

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

export default function logs(command: Command): void {
  command
    .argument('<name>')
    .option('-f, --follow', 'keep printing until the run ends')
    .option('--run <id>', 'an earlier run, as in "lull history"');
  examples(command, 'lull logs backup', 'lull logs backup -f').action(
    async (name: string, options: JsonOption & { follow?: boolean; run?: string }) => {
      const run = await findRun(name, options.run, options.follow ?? false);
      if (!run)
        return options.json
          ? respond(options, { runs: [], log: '' }, () => [])
          : warn(`"${name}" has not run yet`);
      let [offset, log] = [0, ''];
      const catchUp = async (): Promise<true | undefined> => {
        for (;;) {
          const { text, next, size, ended } = await api().call('logs.read', { runId: run.id, offset });
          if (options.json) log += text;
          else if (!process.stdout.write(process.stdout.isTTY ? forTerminal(text) : text))
            await once(process.stdout, 'drain');
          const stuck = next === offset;
          offset = next;
          if (next >= size || stuck) return ended || undefined;
        }
      };
      await (options.follow ? eventually(catchUp) : catchUp());
      respond(options, { runs: [run], log }, () => []);
    },
  );
}
