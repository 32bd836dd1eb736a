import type { Command } from 'commander';
import { type Json, dataFault } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { readTextFile } from '../../base/text-file.js';
import { api, examples } from '../context.js';
import { readJson } from '../job-flags.js';
import { type JsonOption, jobLines, respond } from '../output.js';
import { runDueIfUnattended } from '../unattended.js';

export default function emit(command: Command): void {
  command.argument('<event>').argument('[json]', "the jobs' input; - reads stdin");
  examples(command, `lull emit deploy '{"branch": "main"}'`).action(
    async (event: string, text: string | undefined, options: JsonOption) => {
      const data =
        text === undefined
          ? undefined
          : (readJson(text === '-' ? await readTextFile(text) : text, 'JSON') as Json);
      const fault = dataFault(data);
      if (fault) throw badInput(`the JSON ${fault}`);
      const result = await api().call('events.emit', { event, data });
      if (result.jobs.length) await runDueIfUnattended();
      respond(options, result, () =>
        result.jobs.length ? jobLines(result) : [`No job waits for "${event}".`],
      );
    },
  );
}
