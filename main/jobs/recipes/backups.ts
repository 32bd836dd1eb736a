import fs from 'node:fs';
import path from 'node:path';
import { isInside } from '../../base/paths.js';
import type { RecipeQuestion } from '../../contract/recipes.js';
import {
  BACKUP_KEYS,
  MAINS,
  type Recipe,
  folderQuestion,
  nameOfFolder,
  needsOfFolders,
  whenQuestion,
  wrongAnswer,
} from './recipe.js';

const EVENINGS = whenQuestion('every day at 19:00');
const PASSWORD: RecipeQuestion = {
  key: 'password',
  label: 'Password',
  type: 'password',
  hint: 'It goes to the keyring. Keep a copy elsewhere: without it nothing can be restored.',
};
const TOOL_KEYS = { ...BACKUP_KEYS, priority: 'low', stall: '30m', retry: { times: 3, delay: '5m' } };

/** The folder itself where it is a repository already, and else one inside it. */
const repositoryIn = (folder = '', name: string): string =>
  ['config', 'data'].every((part) => fs.existsSync(path.join(folder, part)))
    ? folder
    : path.join(folder, name);

/** As rsync, rclone and restic write a place on a server. One letter would be a Windows drive. */
function remote(text = '', example: string): string {
  if (/^[\w@.][\w@. -]+:/.test(text)) return text;
  throw wrongAnswer('to', `write it like ${example}`);
}

export const copyFolder: Recipe = {
  title: 'Copy a folder',
  description: 'To another folder or a disk. It copies what is new or changed, and deletes nothing.',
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
    const to = path.basename(parent) === nameOfFolder(from) ? parent : path.join(parent, nameOfFolder(from));
    if (isInside(from, to))
      throw wrongAnswer('to', 'that is where the folder is already; choose another place');
    return { copy: { from, to }, needs: needsOfFolders(ingredients), ...BACKUP_KEYS };
  },
};

export const restic: Recipe = {
  title: 'Back up with restic',
  description: 'Encrypted snapshots of a folder, on a disk or a server. The first run makes the repository.',
  kind: 'command',
  program: { name: 'restic', site: 'https://restic.net' },
  questions: [
    folderQuestion('Back up this folder'),
    { key: 'to', label: 'Into', type: 'target', optional: true },
    {
      key: 'server',
      label: 'Or to a server',
      type: 'text',
      optional: true,
      hint: 'Like sftp:nas:/backups/laptop',
    },
    PASSWORD,
    EVENINGS,
    MAINS,
  ],
  name: ({ folder }) => `back up ${nameOfFolder(folder)}`,
  entry(ingredients) {
    const { folder = '', to, server, password } = ingredients.answers;
    if (Boolean(to) === Boolean(server)) throw wrongAnswer('to', 'give either a folder or a server');
    if (server && !/^[a-z]\w+:./.test(server))
      throw wrongAnswer('server', 'write it like sftp:nas:/backups/laptop');
    const repository = server ?? repositoryIn(to, 'restic');
    return {
      command: [
        'restic',
        'backup',
        ...(to && isInside(repository, folder) ? ['--exclude', repository] : []),
        folder,
      ],
      tool: 'restic',
      env: { RESTIC_REPOSITORY: repository, RESTIC_PASSWORD: password },
      // `unlock` clears only what a crash has left, and fails where there is no repository yet.
      hooks: { before: 'restic unlock || restic init || restic unlock' },
      needs: { ...needsOfFolders(ingredients), network: server && 'unmetered' },
      ...TOOL_KEYS,
    };
  },
};

export const borg: Recipe = {
  title: 'Back up with borg',
  description: 'Encrypted archives of a folder, on a disk. The first run makes the repository.',
  kind: 'command',
  program: { name: 'borg', site: 'https://www.borgbackup.org' },
  questions: [
    folderQuestion('Back up this folder'),
    { key: 'to', label: 'Into', type: 'target' },
    PASSWORD,
    EVENINGS,
    MAINS,
  ],
  name: ({ folder }) => `back up ${nameOfFolder(folder)}`,
  entry(ingredients) {
    const { folder = '', to, password } = ingredients.answers;
    return {
      command: ['borg', 'create', '--progress', '--stats', '::{hostname}-{now:%Y-%m-%dT%H:%M:%S.%f}', folder],
      tool: 'borg',
      // borg would fill in what stands between braces.
      env: { BORG_REPO: repositoryIn(to, 'borg').replace(/[{}]/g, '$&$&'), BORG_PASSPHRASE: password },
      hooks: { before: 'borg list --last 1 || borg init --encryption=repokey || borg list --last 1' },
      needs: needsOfFolders(ingredients),
      ...TOOL_KEYS,
    };
  },
};

export const rsync: Recipe = {
  title: 'Copy a folder to a server',
  description: 'With rsync, to a NAS or any computer that your SSH key opens. Never on a hotspot.',
  kind: 'command',
  program: { name: 'rsync', site: 'https://rsync.samba.org' },
  questions: [
    folderQuestion('Copy this folder'),
    { key: 'to', label: 'Into', type: 'text', hint: 'Like me@nas:backups/' },
    EVENINGS,
    MAINS,
  ],
  name: ({ folder }) => `copy ${nameOfFolder(folder)} to server`,
  entry: (ingredients) => ({
    command: [
      'rsync',
      '--archive',
      '--partial',
      '--info=progress2',
      '--stats',
      ingredients.answers.folder,
      remote(ingredients.answers.to, 'me@nas:backups/'),
    ],
    tool: 'rsync',
    needs: { ...needsOfFolders(ingredients), network: 'unmetered' },
    ...TOOL_KEYS,
  }),
};

export const rclone: Recipe = {
  title: 'Copy a folder to a cloud',
  description: 'With rclone, to a remote that you have made with "rclone config". Never on a hotspot.',
  kind: 'command',
  program: { name: 'rclone', site: 'https://rclone.org' },
  questions: [
    folderQuestion('Copy this folder'),
    { key: 'to', label: 'To', type: 'text', hint: 'Like cloud:Documents' },
    EVENINGS,
    MAINS,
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
    needs: { ...needsOfFolders(ingredients), network: 'unmetered' },
    ...TOOL_KEYS,
  }),
};
