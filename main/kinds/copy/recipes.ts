import path from 'node:path';
import { isInside } from '../../base/paths.js';
import {
  type Recipe,
  BACKUP_KEYS,
  EVENINGS,
  MAINS,
  folderQuestion,
  isDrive,
  momentOf,
  nameOfFolder,
  needsOfFolders,
  wrongAnswer,
} from '../../recipes/recipe.js';

/** The absolute folders of the copies that there are, be they jobs, steps or hooks. */
export type OtherCopies = { copies: { from: string; to: string }[] };

/** A folder in `parent` that no other job copies another folder to. */
function ownTarget(from: string, parent: string, copies: OtherCopies['copies']): string {
  const name = nameOfFolder(from);
  const isTaken = (to: string) => copies.some((copy) => copy.to === to && copy.from !== from);
  const told = `${name} (${nameOfFolder(path.dirname(from))})`;
  const isNamed = path.basename(parent) === name;
  let to = isNamed ? parent : path.join(parent, name);
  if (isNamed && isTaken(to)) throw wrongAnswer('to', 'another job copies another folder there already');
  for (let count = 1; isTaken(to); count++) to = path.join(parent, count > 1 ? `${told} ${count}` : told);
  return to;
}

export const copyFolder: Recipe<OtherCopies> = {
  title: 'Copy a folder',
  description:
    'To another folder or a disk. It copies what is new or changed, and deletes nothing. What it replaces is kept for 30 days.',
  kind: 'copy',
  questions: [
    folderQuestion('Copy this folder'),
    { key: 'to', label: 'Into', type: 'target' },
    EVENINGS,
    MAINS,
  ],
  name: ({ folder }) => `copy ${nameOfFolder(folder)}`,
  entry(ingredients) {
    const { folder: from = '', to: parent = '' } = ingredients.answers;
    const to = ownTarget(from, parent, ingredients.copies);
    if (isInside(from, to))
      throw wrongAnswer('to', 'that is where the folder is already; choose another place');
    const needs = needsOfFolders(ingredients);
    return {
      copy: { from, to, versions: '30d' },
      ...momentOf(ingredients, isDrive(needs.mounted) ? { disks: [from, to] } : needs, false),
      ...BACKUP_KEYS,
    };
  },
};
