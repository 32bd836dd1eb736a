import path from 'node:path';
import type { JsonObject } from '../base/data.js';
import { badInput } from '../base/errors.js';
import { isInside } from '../base/paths.js';
import type { Answers, RecipeQuestion, RecipeView } from '../contract/recipes.js';

export interface Ingredients {
  /** Checked. A folder is absolute, and a password is a reference to its secret. */
  answers: Answers;
  /** Where disks are plugged in. */
  disks: string[];
  /** The one of the recipe's programs that is used, and the first line of its `--version` if that was asked for. */
  program?: string;
  version?: string;
}

export interface Program {
  name: string;
  site: string;
  asksVersion?: boolean;
}

/** `Known` is what its kind finds out first, in `prepareRecipe`. */
export interface Recipe<Known = object> extends Omit<RecipeView, 'id' | 'missing'> {
  /** It needs one of these, and takes the first that is installed. */
  programs?: Program[];
  /** The name of a job that is given none. */
  name(answers: Answers): string;
  /** A job file entry, but for its name and its schedule. */
  entry(ingredients: Ingredients & Known): Record<string, JsonObject[string] | object | undefined>;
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
  label: 'Wait for mains power, for up to two days',
  type: 'flag',
  usual: 'yes',
};

export const METERED: RecipeQuestion = {
  key: 'metered',
  label: 'After two days without another network, use a metered one',
  type: 'flag',
  usual: 'no',
};

export const EVENINGS = whenQuestion('every day at 19:00');

export const foldersOf = ({ folder = '' }: Answers): string[] => folder.split('\n');

export const nameOfFolder = (folder = ''): string => path.basename(folder) || 'disk';

/** A job waits for each disk that it uses, and so never writes underneath a mount point. */
export function needsOfFolders({ answers, disks }: Ingredients) {
  const { to } = answers;
  const [folder] = foldersOf(answers);
  const diskOf = (place = '') =>
    disks
      .filter((disk) => path.isAbsolute(place) && isInside(place, disk))
      .sort()
      .at(-1);
  const target = diskOf(to);
  const source = diskOf(folder);
  return {
    mounted: target ?? source,
    path: target && source && target !== source ? folder : undefined,
  };
}

/** A backup or a copy follows its disk to another drive letter, and so must not wait for that letter. */
export const isDrive = (place: string | undefined): boolean => place?.endsWith(':\\') ?? false;

/** Below this, a backup waits however long it has. */
const BATTERY_FLOOR = 20;

/** The keys with which a backup waits for a good moment, but not for ever. */
export function momentOf({ answers: { mains, metered } }: Ingredients, needs: object, usesNetwork: boolean) {
  const givesWay = usesNetwork && metered === 'yes';
  const network = givesWay ? 'any' : 'unmetered';
  const prefers = { power: mains === 'yes' ? 'ac' : undefined, network: givesWay ? 'unmetered' : undefined };
  return {
    needs: {
      battery: BATTERY_FLOOR,
      ...needs,
      network: usesNetwork ? network : undefined,
    },
    ...((prefers.power ?? prefers.network) && { prefers, deadline: '2d' }),
    whenLost: 'pause',
  };
}

export const BACKUP_KEYS = { longRunning: true, tags: ['backup'] };
export const TOOL_KEYS = { ...BACKUP_KEYS, priority: 'low', stall: '30m', retry: { times: 3, delay: '5m' } };
