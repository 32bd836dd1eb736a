import path from 'node:path';
import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { plural } from '../../base/units.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond } from '../output.js';

async function onlyLink(): Promise<string> {
  const paths = (await api().call('links.list', {})).links.map((link) => link.path);
  if (paths.length === 1 && paths[0]) return paths[0];
  throw badInput(paths.length ? `say which: ${paths.join(', ')}` : 'nothing is linked');
}

export default function unlink(command: Command): void {
  command
    .argument('[file]', 'as it was linked; not needed where there is only one')
    .option('--prune', 'retire its jobs, which otherwise stay as they are')
    .option('--job <name>', 'detach only this job from its file');
  examples(command, 'lull unlink ~/dotfiles/jobs.yaml', 'lull unlink --job backup').action(
    async (file: string | undefined, options: JsonOption & { prune?: boolean; job?: string }) => {
      const { prune, job } = options;
      if (job !== undefined) {
        if (file ?? prune) throw badInput('--job goes with neither a file nor --prune');
        const detached = await api().call('links.detach', { job });
        return respond(options, detached, () => [`Detached ${job}; linking its file again takes it back`]);
      }
      const place = file === undefined ? await onlyLink() : path.resolve(file);
      respond(options, await api().call('links.remove', { path: place, prune }), ({ jobs }) => [
        `Unlinked ${place}, and ${prune ? 'retired' : 'kept'} its ${plural(jobs.length, 'job')}`,
      ]);
    },
  );
}
