import type { Command } from 'commander';
import { badInput } from '../../../base/errors.js';
import { shellWord } from '../../../base/quote.js';
import { isInteractive } from '../../../cli/ask.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import { warnIfUnattended } from '../../../cli/unattended.js';
import type { Server } from '../contract/views.js';
import { askServer, openedAtTerminal, shellVariables } from './server.js';
import { following } from './following.js';

async function serverAt(place: string | undefined): Promise<Server | undefined> {
  if (!isInteractive()) return place === undefined ? undefined : { place, env: shellVariables() };
  return place === undefined ? askServer('Which kind') : openedAtTerminal(place);
}

export default function addDestination(command: Command): void {
  command
    .argument('<name>')
    .argument('[place]', 'a folder or a place on a server; without it, Lull asks for a server')
    .option('--as <name>', "what to call it (default: its disk's or its server's name)");
  examples(
    command,
    'lull add-destination home /media/me/Blue',
    'lull add-destination home --as cloud',
  ).action(async (job: string, place: string | undefined, options: JsonOption & { as?: string }) => {
    await api().call('jobs.get', { job });
    const server = await serverAt(place);
    if (!server) throw badInput('name a folder, or a place on a server');
    const order = { job, ...server, name: options.as, folder: process.cwd() };
    respond(
      options,
      await following((token) => api().call('backups.addDestination', { ...order, token })),
      ({ name, destinations }) => [
        `${name} now goes to:`,
        ...destinations.map((one) => `  ${one.name} (${one.place}): ${one.reason}`),
        `Print its recovery sheet anew: lull sheet ${shellWord(name)}`,
      ],
    );
    await warnIfUnattended();
  });
}
