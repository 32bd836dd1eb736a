import path from 'node:path';

/* Paths as a snapshot has them: they begin with a slash, and have slashes between their names. */

const SHARE = /^\/UNC\/([^/]+)\/([^/]+)/;

/** restic makes a Windows drive the first folder. `\\server\share` becomes `/UNC/server/share`. */
export const archivePath = (file: string): string =>
  /^([a-z]:[\\/]|\\\\)/i.test(file)
    ? `/${file.replace(/^\\\\/, 'UNC/').replace(/^(.):/, '$1').replaceAll('\\', '/')}`.replace(/\/$/, '')
    : file;

export const localPath = (saved: string): string =>
  path.sep === '/' ? saved : path.resolve(saved.replace(/^\/(\w)(\/|$)/, '$1:/').replace(SHARE, '//$1/$2/'));

export const isOnShare = (saved: string): boolean => SHARE.test(saved);

/** restic keeps `\\server\share` as one name, which no Windows folder can have. */
export const asResticHasIt = (saved: string): string => saved.replace(SHARE, '/\\\\$1\\$2');

export const fromRestic = (listed: string): string => listed.replace(/^\/\\\\([^\\/]+)\\/, '/UNC/$1/');

export const withoutShare = (saved: string): string => saved.replace(SHARE, '');

export const isAtOrUnder = (file: string, folder: string): boolean =>
  folder === '/' || file === folder || file.startsWith(`${folder}/`);

export const below = (folder: string, name: string): string => (folder === '/' ? '' : folder) + `/${name}`;

/** The deepest folder that holds both. */
function commonFolder(one: string, other: string): string {
  let folder = one;
  while (!isAtOrUnder(other, folder)) folder = path.posix.dirname(folder);
  return folder;
}

export const parentOfAll = (paths: string[]): string =>
  paths.map((one) => path.posix.dirname(one)).reduce(commonFolder);

/** The endings of the files that SQLite keeps beside a database. The first two hold a part of its data. */
export const LOG_ENDINGS = ['-wal', '-journal'];
export const COMPANION_ENDINGS = [...LOG_ENDINGS, '-shm'];

/** A restore's folder while it is under way has this name, with six letters after it. */
export const STAGE = 'Incomplete restore ';

export const isStageName = (name: string): boolean =>
  name.startsWith(STAGE) && name.length === STAGE.length + 6;

/** The name of Lull's sealed set-up, which is in a snapshot's folder of databases. */
export const SETUP_FILE = 'lull-setup';
