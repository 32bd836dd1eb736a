import os from 'node:os';
import path from 'node:path';
import { badInput } from '../../../base/errors.js';
import type { RecipeQuestion } from '../../../contract/recipes.js';
import {
  EVENINGS,
  foldersOf,
  type Ingredients,
  MAINS,
  METERED,
  momentOf,
  nameOfFolder,
  needsOfFolders,
  type Recipe,
  TOOL_KEYS,
  wrongAnswer,
} from '../../../recipes/recipe.js';
import { type BackupTool, BACKUP_TOOLS, USUAL_EXCLUDE, isRemote } from '../places.js';
import { USUAL_RETAIN } from './conversion.js';

/* The recipes that make a `backup` job. */

const PROGRAMS = {
  restic: { name: 'restic', site: 'https://restic.net' },
  borg: { name: 'borg', site: 'https://www.borgbackup.org', asksVersion: true },
};
const FOLDERS: RecipeQuestion = { key: 'folder', label: 'Back up this folder', type: 'folder', many: true };
const INTO: RecipeQuestion = { key: 'to', label: 'Into', type: 'target', optional: true };
const SERVER: RecipeQuestion = {
  key: 'server',
  label: 'Or to a server',
  type: 'text',
  optional: true,
  hint: 'Like sftp:nas:/backups/laptop',
};
const PASSWORD: RecipeQuestion = { key: 'password', label: 'Password', type: 'password' };

/** The repository that the answer `to` is or holds, if there is one. */
export type MetRepository = { repository?: string };

function entryFor(tool: BackupTool, ingredients: Ingredients & MetRepository, exclude?: string[]) {
  const { answers, repository, version } = ingredients;
  const { to = '', server, password } = answers;
  if (!to && !server) throw wrongAnswer('to', 'needs an answer');
  if (to && server) throw wrongAnswer('to', 'give either a folder or a server');
  if (server && !isRemote(server)) throw wrongAnswer('server', 'write it like sftp:nas:/backups/laptop');
  if (tool === 'borg' && /^borg\S* 2\./.test(version ?? ''))
    throw badInput(`Lull drives borg 1.2 to 1.4, and this is ${version}; choose restic`);
  return {
    backup: {
      from: foldersOf(answers),
      to: server ?? repository ?? path.join(to, tool),
      with: tool,
      password,
      exclude,
      retain: USUAL_RETAIN,
    },
    // The job waits for its disks by itself, and so starts when they are plugged in, if it is due.
    ...momentOf(ingredients, { ...needsOfFolders(ingredients), path: undefined }, Boolean(server)),
    ...TOOL_KEYS,
  };
}

const name: Recipe['name'] = (answers) => `back up ${foldersOf(answers).map(nameOfFolder).join(', ')}`;

const FOLDED: RecipeQuestion[] = [
  {
    key: 'exclude',
    label: 'Also leave out',
    type: 'text',
    optional: true,
    many: true,
    hint: 'A folder, or a pattern like *.iso. Caches and the trash are always left out.',
  },
  {
    key: 'with',
    label: 'With',
    type: 'choice',
    optional: true,
    options: [['', 'Whichever is installed'], ...BACKUP_TOOLS.map((tool) => [tool, tool] as const)],
  },
  SERVER,
  METERED,
];

export const myFiles: Recipe<MetRepository> = {
  title: 'Back up my files',
  description: 'Encrypted, with older versions, and proven to restore.',
  kind: 'backup',
  programs: [PROGRAMS.restic, PROGRAMS.borg],
  questions: [
    ...[{ ...FOLDERS, usual: '~' }, INTO, PASSWORD, EVENINGS, MAINS],
    ...FOLDED.map((question) => ({ ...question, isFolded: true })),
  ],
  name: (answers) => (answers.folder === os.homedir() ? 'back up my files' : name(answers)),
  entry(ingredients) {
    const chosen = ingredients.answers.exclude?.split('\n').filter((line) => line.trim()) ?? [];
    return entryFor(ingredients.program === 'borg' ? 'borg' : 'restic', ingredients, [
      ...USUAL_EXCLUDE,
      ...chosen,
    ]);
  },
};

/** `lull new restic` and `lull new borg`, which leave nothing out. */
const shortcutFor = (tool: BackupTool): Recipe<MetRepository> => ({
  ...myFiles,
  isShortcut: true,
  programs: [PROGRAMS[tool]],
  questions: [FOLDERS, INTO, SERVER, PASSWORD, EVENINGS, MAINS, METERED],
  name,
  entry: (ingredients) => entryFor(tool, ingredients),
});

export const restic = shortcutFor('restic');
export const borg = shortcutFor('borg');
