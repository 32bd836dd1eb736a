import type { FieldError } from '../../base/errors.js';
import type { Needs } from '../../catalog/needs/index.js';
import type { Destination } from '../kind.js';
import { type BackupTool, isRemote } from './places.js';
import type { Retain } from './retention.js';
import { hostOf, schemeOf } from './servers.js';

/** What a destination may have in its own way. */
interface OwnKeys {
  with: BackupTool;
  password: string;
  retain?: Retain;
  limit?: string;
}

export interface DestinationSpec extends Partial<Omit<OwnKeys, 'retain'>> {
  place: string;
  /** With `none`, Lull removes nothing there. */
  retain?: Retain | 'none';
  name?: string;
  env?: Record<string, string>;
  needs?: Needs;
  overdue?: string;
}

export interface BackupSpec extends OwnKeys {
  from: string[];
  to: string | (string | DestinationSpec)[];
  exclude?: string[];
  verify?: string;
  args?: string[];
  saveSetup?: boolean;
}

/** A backup to one of its destinations. */
export interface OneBackup extends BackupSpec {
  to: string;
  /** The places of the job's other destinations. */
  others?: string[];
}

export const listOfDestinations = (to: BackupSpec['to']): DestinationSpec[] =>
  [to].flat().map((one) => (typeof one === 'string' ? { place: one } : one));

/** Where the systems mount a disk. On Linux, the user's name may come before the disk's. */
const DISK =
  /^(?:\/(?:run\/)?media\/(?:[^/]+\/(?!(?:restic|borg|lull)$))?|\/mnt\/|\/Volumes\/)([^/]+)|^([a-z]:)/i;
const SAYS_NOTHING = /^(restic|borg|lull|repo(sitory)?|backups?|~|)$/i;

/** Its server's, its disk's, or else that of its folder. */
export function nameOfPlace(place: string): string {
  if (schemeOf(place) === 'rclone') return place.split(':')[1] || 'rclone';
  if (isRemote(place)) return hostOf(place) ?? schemeOf(place) ?? 'server';
  const disk = DISK.exec(place)?.slice(1).find(Boolean);
  return disk ?? place.split(/[\\/]/).findLast((name) => !SAYS_NOTHING.test(name)) ?? 'disk';
}

export function destinationsOf(spec: BackupSpec): Destination<OneBackup>[] {
  const list = listOfDestinations(spec.to);
  const taken = list.flatMap(({ name }) => name ?? []);
  return list.map(({ place, name: given, env, needs, overdue, retain = spec.retain, ...own }) => {
    let name = given ?? nameOfPlace(place);
    for (let count = 2; !given && taken.includes(name); count++) name = `${nameOfPlace(place)} ${count}`;
    taken.push(name);
    // One destination must not need the secrets of another.
    const others = list.map((one) => one.place).filter((one) => one !== place && !one.includes('${secret:'));
    return {
      ...{ key: place, name, isNamed: given !== undefined, isSole: typeof spec.to === 'string' },
      ...{ env, needs, overdue },
      value: {
        ...spec,
        ...own,
        retain: retain === 'none' ? undefined : retain,
        to: place,
        ...(others.length > 0 && { others }),
      },
    };
  });
}

/** The engine and the API hand a backup on only for one destination. */
export function oneBackup(spec: BackupSpec | undefined): OneBackup {
  if (typeof spec?.to !== 'string') throw new Error('this is no backup to one destination');
  return spec as OneBackup;
}

const asFolder = (place: string): string => `${place.replace(/[\\/]$/, '')}/`.replaceAll('\\', '/');

const isOnDisk = (place: string, disk: Needs['mounted']): boolean =>
  typeof disk === 'string' && asFolder(place).startsWith(asFolder(disk));

/** Those of a job's needs that only its one place has a use for. */
function needsOfPlace(place: string, from: string[], { mounted, network }: Needs): Needs {
  if (isRemote(place)) return network ? { network } : {};
  return isOnDisk(place, mounted) && !from.some((folder) => isOnDisk(folder, mounted)) ? { mounted } : {};
}

/** A recipe gives a job the needs of its one place. They go with that place, or into it where others join it. */
export function afterEdit(
  spec: BackupSpec,
  old: BackupSpec,
  needs: Needs,
): { value: BackupSpec; needs: Needs } {
  const { to: place } = old;
  if (typeof place !== 'string' || spec.to === place) return { value: spec, needs };
  const own = needsOfPlace(place, spec.from, needs);
  const isFor = (one: string) => Object.keys(needsOfPlace(one, spec.from, own)).length > 0;
  const list = listOfDestinations(spec.to);
  if (!Object.keys(own).length || list.every((one) => isFor(one.place))) return { value: spec, needs };
  const shared = Object.fromEntries(Object.entries(needs).filter(([key]) => !(key in own)));
  const to = list.map((one) => (isFor(one.place) ? { ...one, needs: { ...own, ...one.needs } } : one));
  return { value: typeof spec.to === 'string' ? spec : { ...spec, to }, needs: shared };
}

/** A disk that the whole job waits for, though not all that it does is on that disk. */
export function warningsOfNeeds({ from, to }: BackupSpec, { mounted }: Needs = {}): FieldError[] {
  const places = listOfDestinations(to).map(({ place }) => place);
  const isOfAll =
    from.some((folder) => isOnDisk(folder, mounted)) || places.every((place) => isOnDisk(place, mounted));
  const isOfDisks =
    places.some((place) => isOnDisk(place, mounted)) || places.every((place) => DISK.test(place));
  if (typeof mounted !== 'string' || isOfAll || !isOfDisks) return [];
  const message = `waits for ${mounted} too, since the job needs that mounted; each destination waits for its own disk by itself, so leave "mounted" out`;
  return [{ path: ['to'], message }];
}

export const warningsOfCommas = ({ to }: BackupSpec): FieldError[] =>
  listOfDestinations(to)
    .filter(({ place }) => /,\s+([/~]|\w+:)/.test(place))
    .map(({ place }) => ({ path: ['to'], message: `is read as one place; for several, write [${place}]` }));
