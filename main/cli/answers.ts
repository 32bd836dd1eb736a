import type { RecipeQuestion } from '../contract/recipes.js';
import { ask, askHidden, confirm, say } from './ask.js';
import { api } from './context.js';

export async function answerTo({ label, type, hint, usual, optional }: RecipeQuestion): Promise<string> {
  if (type === 'flag') return (await confirm(`${label}?`, usual === 'yes')) ? 'yes' : 'no';
  if (hint) say(`  ${hint}`);
  while (type === 'password') {
    const password = await askHidden(`${label} (not shown): `);
    if (password === (await askHidden('Once more: '))) return password;
    say('  The two differ.');
  }
  const { disks } = type === 'target' ? await api().call('disks.list', {}) : { disks: [] };
  say(
    ...disks.map(
      (disk, index) => `  ${index + 1}  the disk ${disk.label ? `"${disk.label}" ` : ''}at ${disk.place}`,
    ),
  );
  const choices = type === 'target' ? ` (a folder${disks.length ? ", or a disk's number" : ''})` : '';
  const answer = await ask(`${label}${choices}${usual ? ` [${usual}]` : optional ? ' [none]' : ''}: `);
  return disks[Number(answer) - 1]?.place ?? answer;
}
