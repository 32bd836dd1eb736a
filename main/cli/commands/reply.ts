import type { Command } from 'commander';
import { examples, api } from '../context.js';
import { type JsonOption, respond, jobLines } from '../output.js';
import { runDueIfUnattended } from '../unattended.js';

export default function reply(command: Command): void {
  command.argument('<name>').argument('<text...>', 'the answer; put -- before one that begins with a dash');
  examples(command, "lull reply expenses '12.50 lunch'", 'lull reply prune yes').action(
    async (name: string, words: string[], options: JsonOption) => {
      const result = await api().call('jobs.reply', { job: name, text: words.join(' ') });
      await runDueIfUnattended();
      respond(options, result, jobLines);
    },
  );
}
