import path from 'node:path';
import { isInside } from '../../base/paths.js';
import {
  BACKUP_KEYS,
  EVENINGS,
  folderQuestion,
  type Ingredients,
  MAINS,
  METERED,
  momentOf,
  nameOfFolder,
  needsOfFolders,
  type Recipe,
  TOOL_KEYS,
  wrongAnswer,
} from './recipe.js';

/** As rsync, rclone and restic write a place on a server. One letter would be a Windows drive. */
function remote(text = '', example: string): string {
  if (/^[\w@.][\w@. -]+:/.test(text)) return text;
  throw wrongAnswer('to', `write it like ${example}`);
}

/** A folder in `parent` that no other job copies another folder to. */
function ownTarget(from: string, parent: string, copies: Ingredients['copies']): string {
  const name = nameOfFolder(from);
  const isTaken = (to: string) => copies.some((copy) => copy.to === to && copy.from !== from);
  const told = `${name} (${nameOfFolder(path.dirname(from))})`;
  const isNamed = path.basename(parent) === name;
  let to = isNamed ? parent : path.join(parent, name);
  if (isNamed && isTaken(to)) throw wrongAnswer('to', 'another job copies another folder there already');
  for (let count = 1; isTaken(to); count++) to = path.join(parent, count > 1 ? `${told} ${count}` : told);
  return to;
}

export const copyFolder: Recipe = {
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
    return {
      copy: { from, to, versions: '30d' },
      ...momentOf(ingredients, needsOfFolders(ingredients), false),
      ...BACKUP_KEYS,
    };
  },
};

export const rsync: Recipe = {
  title: 'Copy a folder to a server',
  description:
    'With rsync, to a NAS or any computer that your SSH key opens. Not on a hotspot, unless you allow it.',
  kind: 'command',
  programs: [{ name: 'rsync', site: 'https://rsync.samba.org', asksVersion: true }],
  questions: [
    folderQuestion('Copy this folder'),
    { key: 'to', label: 'Into', type: 'text', hint: 'Like me@nas:backups/' },
    EVENINGS,
    MAINS,
    METERED,
  ],
  name: ({ folder }) => `copy ${nameOfFolder(folder)} to server`,
  entry: (ingredients) => ({
    command: [
      'rsync',
      '--archive',
      '--partial',
      // Neither of Apple's, openrsync and 2.6.9, has `--info`.
      /^rsync +version v?(3\.[1-9]|[4-9])/.test(ingredients.version ?? '')
        ? '--info=progress2'
        : '--progress',
      '--stats',
      ingredients.answers.folder,
      remote(ingredients.answers.to, 'me@nas:backups/'),
    ],
    tool: 'rsync',
    ...momentOf(ingredients, needsOfFolders(ingredients), true),
    ...TOOL_KEYS,
  }),
};

export const rclone: Recipe = {
  title: 'Copy a folder to a cloud',
  description:
    'With rclone, to a remote that you have made with "rclone config". Not on a hotspot, unless you allow it.',
  kind: 'command',
  programs: [{ name: 'rclone', site: 'https://rclone.org' }],
  questions: [
    folderQuestion('Copy this folder'),
    { key: 'to', label: 'To', type: 'text', hint: 'Like cloud:Documents' },
    EVENINGS,
    MAINS,
    METERED,
  ],
  name: ({ folder }) => `copy ${nameOfFolder(folder)} to cloud`,
  entry: (ingredients) => ({
    command: [
      'rclone',
      'copy',
      ingredients.answers.folder,
      remote(ingredients.answers.to, 'cloud:Documents'),
    ],
    tool: 'rclone',
    ...momentOf(ingredients, needsOfFolders(ingredients), true),
    ...TOOL_KEYS,
  }),
};
