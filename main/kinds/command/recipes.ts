import {
  type Recipe,
  EVENINGS,
  MAINS,
  METERED,
  TOOL_KEYS,
  folderQuestion,
  momentOf,
  nameOfFolder,
  needsOfFolders,
  whenQuestion,
  wrongAnswer,
} from '../../recipes/recipe.js';
import type { RecipeQuestion } from '../../contract/recipes.js';
import { nameFor } from '../../jobs/names.js';

/** As rsync, rclone and restic write a place on a server. One letter would be a Windows drive. */
function remote(text = '', example: string): string {
  if (/^[\w@.][\w@. -]+:/.test(text)) return text;
  throw wrongAnswer('to', `write it like ${example}`);
}

const flag = (key: string, label: string): RecipeQuestion => ({ key, label, type: 'flag', usual: 'no' });

export const anyCommand: Recipe = {
  title: 'Run a command',
  description:
    'A script, a build or any other command: once or on a schedule, and only when the moment is right.',
  kind: 'command',
  questions: [
    { key: 'command', label: 'Command', type: 'text', hint: 'As you would type it in a terminal.' },
    { ...folderQuestion('In the folder'), optional: true, hint: 'Leave it empty for your home folder.' },
    {
      key: 'when',
      label: 'When',
      type: 'when',
      optional: true,
      hint: 'Like "every weekday at 18:30" or "tomorrow 2am". Leave it empty to run it once, as soon as it can.',
    },
    flag('mains', 'Only on mains power'),
    flag('idle', 'Only while I am away from the computer'),
    flag('online', 'Only while online'),
    flag('output', 'Show me what it prints'),
  ],
  name: ({ command = '' }) => nameFor(command, 'command'),
  entry: ({ answers: { command, folder, mains, idle, online, output } }) => {
    const needs = {
      power: mains === 'yes' ? 'ac' : undefined,
      idle: idle === 'yes' ? '5m' : undefined,
      network: online === 'yes' ? 'any' : undefined,
    };
    return {
      command,
      cwd: folder,
      needs,
      // A connection would not outlive a pause.
      whenLost: (needs.power ?? needs.idle) && !needs.network ? 'pause' : undefined,
      notify: output === 'yes' ? 'output' : undefined,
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

export const gitFetch: Recipe = {
  title: 'Keep a git checkout fetched',
  description: 'While you are online. It speaks up only when that fails.',
  kind: 'command',
  programs: [{ name: 'git', site: 'https://git-scm.com' }],
  questions: [folderQuestion('Checkout'), whenQuestion('every 30 minutes')],
  name: ({ folder }) => `fetch ${nameOfFolder(folder)}`,
  entry: ({ answers }) => ({
    command: ['git', 'fetch', '--all', '--prune'],
    cwd: answers.folder,
    needs: { network: 'any' },
    timeout: '5m',
    notify: 'failure',
  }),
};
