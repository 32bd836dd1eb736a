import os from 'node:os';
import path from 'node:path';
import { badInput } from '../../../base/errors.js';
import type { RecipeQuestion } from '../../../contract/recipes.js';
import {
  EVENINGS,
  foldersOf,
  type Ingredients,
  isDrive,
  MAINS,
  METERED,
  momentOf,
  nameOfFolder,
  needsOfFolders,
  type Recipe,
  TOOL_KEYS,
  wrongAnswer,
} from '../../../recipes/recipe.js';
import { type BackupTool, BACKUP_TOOLS, USUAL_EXCLUDE, isRemote, toolOfRemote } from '../places.js';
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
  label: 'And to a server',
  type: 'server',
  optional: true,
  hint: 'A disk, a server, or both. Each is served when it is in reach.',
};
const SETUP: RecipeQuestion = {
  key: 'setup',
  label: "Also save Lull's jobs, settings and secrets, which this password then opens",
  type: 'flag',
  optional: true,
};
const PASSWORD: RecipeQuestion = { key: 'password', label: 'Password', type: 'password' };

/** A disk is plugged in now and then, while the server keeps the job fresh. */
export const DISK_OVERDUE = '14d';

export interface MetRepository {
  /** The one that the answer `to` is or holds, if there is one. */
  repository?: string;
  /** The variables that get into the server, with its keys as secrets. */
  serverEnv?: Record<string, string>;
}

/** The job waits for its disks by itself, and so starts when they are plugged in, if it is due. */
function placesAndMoment(tool: BackupTool, ingredients: Ingredients & MetRepository) {
  const { answers, repository, serverEnv: env } = ingredients;
  const { to, server } = answers;
  const disk = to && (repository ?? path.join(to, tool));
  const place = needsOfFolders(ingredients).mounted;
  const mounted = isDrive(place) ? undefined : place;
  if (!disk || !server)
    return { to: server ?? disk, env, ...momentOf(ingredients, { mounted }, Boolean(server)) };
  const toolOfServer = toolOfRemote(server);
  const network = answers.metered === 'yes' ? 'any' : 'unmetered';
  return {
    to: [
      { place: disk, needs: mounted && { mounted }, overdue: DISK_OVERDUE },
      {
        place: server,
        with: toolOfServer === tool ? undefined : toolOfServer,
        env,
        needs: { network },
      },
    ],
    ...momentOf(ingredients, {}, false),
  };
}

function entryFor(tool: BackupTool, ingredients: Ingredients & MetRepository, exclude?: string[]) {
  const { answers, version } = ingredients;
  const { server, password, setup } = answers;
  if (!answers.to && !server) throw wrongAnswer('to', 'needs an answer');
  if (server && !isRemote(server)) throw wrongAnswer('server', 'write it like sftp:nas:/backups/laptop');
  if (tool === 'borg' && /^borg\S* 2\./.test(version ?? ''))
    throw badInput(`Lull drives borg 1.2 to 1.4, and this is ${version}; choose restic`);
  const { to, ...keys } = placesAndMoment(tool, ingredients);
  const saveSetup = setup === 'yes' || undefined;
  return {
    backup: { from: foldersOf(answers), to, with: tool, password, exclude, retain: USUAL_RETAIN, saveSetup },
    ...keys,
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
  METERED,
];

export const myFiles: Recipe<MetRepository> = {
  title: 'Back up my files',
  description: 'Encrypted, with older versions, and proven to restore.',
  kind: 'backup',
  programs: [PROGRAMS.restic, PROGRAMS.borg],
  questions: [
    ...[
      { ...FOLDERS, usual: '~' },
      INTO,
      SERVER,
      PASSWORD,
      { ...SETUP, suggested: { key: 'folder', answers: ['~', os.homedir()] } },
      EVENINGS,
      MAINS,
    ],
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
