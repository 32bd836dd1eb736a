import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { loggedUnlessMissing } from '../../base/own-log.js';

export const configFolder = (): string => process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config');

const ENGLISH_NAMES: Partial<Record<string, string>> = {
  DOCUMENTS: 'Documents',
  DOWNLOAD: 'Downloads',
  MUSIC: 'Music',
  PICTURES: 'Pictures',
  VIDEOS: 'Videos',
};

/** One that is switched off is the home folder itself, and is not among them. */
export async function userFolders(file = path.join(configFolder(), 'user-dirs.dirs')) {
  const text = await fs.readFile(file, 'utf8').catch(loggedUnlessMissing(`reading ${file}`, ''));
  const folders = [...text.matchAll(/^XDG_(\w+)_DIR="(\$HOME)?\/([^"]+)"/gm)].flatMap(
    ([, key = '', home, rest = '']) => {
      const name = ENGLISH_NAMES[key];
      return name ? [[name, path.resolve(home ? os.homedir() : '/', rest)] as const] : [];
    },
  );
  return Object.fromEntries(folders);
}
