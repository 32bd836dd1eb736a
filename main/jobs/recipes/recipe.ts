import path from 'node:path';
import type { JsonObject } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { isInside } from '../../base/paths.js';
import type { Answers, RecipeQuestion, RecipeView } from '../../contract/recipes.js';

export interface Ingredients {
  /** Checked. A folder is absolute, and a password is a reference to its secret. */
  answers: Answers;
  /** Where disks are plugged in. */
  disks: string[];
}

export interface Recipe extends Omit<RecipeView, 'id' | 'missing'> {
  program?: { name: string; site: string };
  /** The name of a job that is given none. */
  name(answers: Answers): string;
  /** A job file entry, but for its name and its schedule. */
  entry(ingredients: Ingredients): Record<string, JsonObject[string] | object | undefined>;
}

export const wrongAnswer = (key: string, message: string) =>
  badInput(`${key}: ${message}`, [{ path: [key], message }]);

export const folderQuestion = (label: string): RecipeQuestion => ({ key: 'folder', label, type: 'folder' });

export const whenQuestion = (usual: string): RecipeQuestion => ({
  key: 'when',
  label: 'When',
  type: 'when',
  usual,
  hint: 'In your own words, like "every weekday at 18:30" or "every 6 hours".',
});

export const MAINS: RecipeQuestion = {
  key: 'mains',
  label: 'Only when plugged in to mains power',
  type: 'flag',
  usual: 'yes',
};

export const nameOfFolder = (folder = ''): string => path.basename(folder) || 'disk';

/** A job waits for each disk that it uses, and so never writes underneath a mount point. */
export function needsOfFolders({ answers: { folder, to, mains }, disks }: Ingredients) {
  const diskOf = (place = '') =>
    disks
      .filter((disk) => path.isAbsolute(place) && isInside(place, disk))
      .sort()
      .at(-1);
  const [target, source] = [diskOf(to), diskOf(folder)];
  return {
    power: mains === 'yes' ? 'ac' : undefined,
    mounted: target ?? source,
    path: target && source && target !== source ? folder : undefined,
  };
}

export const BACKUP_KEYS = { longRunning: true, tags: ['backup'] };
