import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { readTextFile } from '../../base/text-file.js';
import { listed } from '../../base/units.js';
import { checkName } from '../../secrets/references.js';
import { askHidden, hasKeyboard } from '../ask.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond } from '../output.js';

const MAX_LENGTH = 65_536;

async function set(name: string, options: JsonOption): Promise<void> {
  checkName(name);
  const value = hasKeyboard()
    ? await askHidden(`Value of ${name} (not shown): `)
    : (await readTextFile('-')).replace(/\r?\n$/, '');
  if (value.length > MAX_LENGTH) throw badInput(`a secret must be at most ${MAX_LENGTH} characters long`);
  const { backend, kept } = await api().call('secrets.set', { name, value });
  respond(options, { name, backend, kept }, () => [
    `Stored ${name} in the ${backend}.`,
    ...(kept
      ? [
          `This does not change the password of the backup itself. The old value is kept as ${kept}, until the new one has opened the backup.`,
          `To put it back: lull secret undo ${name}`,
        ]
      : [`Write it in a job as \${secret:${name}}.`]),
  ]);
}

export default function secret(command: Command): void {
  command
    .argument('[action]', 'set, ls, undo or rm', 'ls')
    .argument('[name]')
    .option('--force', "with rm: also a backup's password")
    .allowExcessArguments();
  examples(
    command,
    'lull secret set API_TOKEN                # asks for the value',
    'lull secret set API_TOKEN < token.txt',
    'lull secret ls',
    'lull secret rm API_TOKEN',
    "lull secret undo BACKUP                  # puts back a backup's earlier password",
  ).action(async (action: string, name: string | undefined, options: JsonOption & { force?: boolean }) => {
    // Said without quoting the arguments, one of which is likely the value.
    if (command.args.length > 2 || name?.includes('='))
      throw badInput('give only the name: the value is asked for, or read from stdin');
    if (action === 'set' && name !== undefined) return set(name, options);
    if (action === 'undo' && name !== undefined) {
      await api().call('secrets.undo', { name });
      return respond(options, { name }, () => [`${name} has its earlier value again.`]);
    }
    if (action === 'rm' && name !== undefined) {
      const { uses } = await api().call('secrets.remove', { name, force: options.force });
      const channel = /^alerts\.(.+)/.exec(name)?.[1];
      const mend = channel ? `add it again: lull alerts add ${channel} …` : `run: lull secret set ${name}`;
      const broken = `It is used by ${listed(uses, 'and')}, which will fail until you ${mend}`;
      return respond(options, { name, uses }, () => [`Removed ${name}.`, ...(uses.length ? [broken] : [])]);
    }
    if (!['ls', 'list'].includes(action) || name !== undefined)
      throw badInput('say "set NAME", "ls", "undo NAME" or "rm NAME"');
    respond(options, await api().call('secrets.list', {}), ({ names }) =>
      names.length ? names : ['No secrets yet. Add one with: lull secret set NAME'],
    );
  });
}
