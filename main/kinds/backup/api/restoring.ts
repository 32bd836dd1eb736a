import fs from 'node:fs';
import type { KindParts } from '../../../api/kind.js';
import { LullError, badInput } from '../../../base/errors.js';
import { isInside, resolveUserPath } from '../../../base/paths.js';
import { plural } from '../../../base/units.js';
import type { Params } from '../../../contract/methods.js';
import { isActive, runNow } from '../../../engine/index.js';
import { iso } from '../../../views/present.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Restored } from '../contract/views.js';
import { type Accident, isOutOfReach } from '../state.js';
import { describePutBack, shortId } from '../words/index.js';
import { markOf } from '../worker/history.js';
import { diskAway } from '../worker/presence.js';
import type { BackupReader } from '../worker/reader.js';
import type { Snapshot } from '../worker/repository.js';
import { type RestoreOrder, restore } from '../worker/restore.js';
import { removalOf } from '../worker/retain.js';
import { withReader } from './open.js';
import { diskPartsOf, inReach } from './reach.js';
import { changeLosses } from './problems.js';
import { findBackup, findBackups } from './work.js';

export async function timeOf({ engine: { clock } }: KindParts, words: string | undefined) {
  if (words === undefined) return undefined;
  const { pastInstant } = await import('../../../time/past.js');
  return pastInstant(words, clock.now(), clock.zone());
}

const dayOf = (time: number): string => new Date(time).toLocaleDateString('sv');

function restoring<T>({ parts: { archive, place, task } }: BackupReader, body: () => Promise<T>): Promise<T> {
  return exclusively(archive.restoresBesideWriter ? removalOf(place) : place, 'a restore', task, body);
}

/** With `replaces`, a file that differs makes way. */
function inPlaceOf(parts: KindParts, reader: BackupReader, replaces: boolean): Partial<RestoreOrder> {
  const ownFolder = fs.realpathSync.native(parts.paths.home);
  async function checkPlaces(places: string[]): Promise<void> {
    const disks = diskPartsOf(parts);
    const mounted = (await disks.mounts()).map(({ place }) => place);
    const { mounts = [], accidents = [] } = reader.parts.record();
    const known = [
      ...mounts,
      ...accidents.flatMap(({ code, folders }) => (code === 'mount-away' ? folders : [])),
    ];
    const isMet = (mount: string) => places.some((place) => isInside(place, mount) || isInside(mount, place));
    // Its files would fill the disk beneath, and be hidden once it is back.
    const away =
      known.find((mount) => !mounted.includes(mount) && isMet(mount)) ?? (await disks.awayAmong(places));
    if (away) throw diskAway(away);
    if (places.some((place) => isInside(place, ownFolder)))
      throw badInput("Lull's own folder cannot be put back while Lull uses it; restore it to another place");
  }
  return {
    inPlace: { ownFolder },
    aside: replaces ? `replaced ${dayOf(Date.now())}` : undefined,
    checkPlaces,
  };
}

async function restoreFrom(
  reader: BackupReader,
  snapshot: Snapshot,
  { paths = [], folder }: { paths?: string[]; folder?: string },
  where: Partial<RestoreOrder>,
): Promise<Restored> {
  const { archive, catalog, place, task, context } = reader.parts;
  const say = (line: string) => context.log.write(`${line}\n`);
  say(`Restoring ${paths.join(', ') || 'all files'} from ${place}, snapshot ${shortId(snapshot.id)}`);
  const wanted = new Map(paths.map((typed) => [typed, reader.meanings(typed, folder, snapshot.roots)]));
  const result = await restore(archive, catalog, { ...where, snapshot, wanted, say }, task);
  for (const file of result.skippedPaths) say(`Not restored, since it is there already: ${file}`);
  for (const file of result.keptPaths) say(`Kept what was there as ${file}`);
  return { ...result, snapshot: snapshot.id, at: iso(snapshot.at) };
}

const describeRestored = ({ files, to, skipped }: Restored): string =>
  `Restored ${plural(files, 'file')} into ${to}${skipped ? `; ${skipped} existed already` : ''}`;

export async function restoreFiles(parts: KindParts, params: Params<'backups.restore'>): Promise<Restored> {
  const { to, inPlace, newFolder, paths, folder } = params;
  if (params.snapshot !== undefined && params.at !== undefined)
    throw badInput('give a snapshot or a time, not both');
  if (Boolean(inPlace) === (to !== undefined)) throw badInput('give either --to FOLDER or --in-place');
  if (inPlace && !paths?.length) throw badInput('--in-place needs the files or folders to put back');
  const at = await timeOf(parts, params.at);
  const operation = { name: 'restore', describe: inPlace ? describePutBack : describeRestored } as const;
  return withReader(parts, { ...params, operation }, (reader) =>
    restoring(reader, async () => {
      const snapshot = await reader.pick(await reader.history(), { ...params, at });
      const fresh = newFolder ? `Restored from ${dayOf(snapshot.at)}` : undefined;
      const where =
        to === undefined ? inPlaceOf(parts, reader, true) : { to: resolveUserPath(to, folder), fresh };
      return restoreFrom(reader, snapshot, params, where);
    }),
  );
}

const sumOf = (one: Restored, other: Restored): Restored => ({
  ...one,
  files: one.files + other.files,
  skipped: one.skipped + other.skipped,
  skippedPaths: [...one.skippedPaths, ...other.skippedPaths],
  unchanged: one.unchanged + other.unchanged,
  linksLeftOut: one.linksLeftOut + other.linksLeftOut,
  keptBeside: one.keptBeside + other.keptBeside,
  keptPaths: [...one.keptPaths, ...other.keptPaths],
});

/** A later accident's snapshot may hold what an earlier one has garbled. So those go together, and the earliest last. */
function toUndo(accidents: Accident[], subject: string | undefined): Accident[] {
  const open = accidents.filter((one) => !isOutOfReach(one) && !one.isUndone);
  const meant = open.flatMap(({ folders }) => (!subject || folders.includes(subject) ? folders : []));
  const overlaps = (folder: string) => meant.some((one) => isInside(one, folder) || isInside(folder, one));
  return open.filter(({ folders }) => folders.some(overlaps)).reverse();
}

export async function restoreHeld(
  parts: KindParts,
  { subject, token, ...named }: Params<'backups.restoreHeld'>,
) {
  const { engine, store } = parts;
  const { job, step } = findBackup(store, named);
  const holding = findBackups(store, named).filter(
    ({ record }) => toUndo(record.accidents ?? [], subject).length,
  );
  const [backup] = await inReach(parts, holding);
  if (!backup) throw badInput(`"${job.spec.name}" has no accident that a restore would undo`);
  const { source, record } = backup;
  const accidents = toUndo(record.accidents ?? [], subject);
  const operation = { name: 'restore', describe: describePutBack } as const;
  return withReader(parts, { source, token, operation }, (reader) =>
    restoring(reader, async () => {
      const { line } = await reader.history();
      const results: Restored[] = [];
      for (const { code, folders, held } of accidents) {
        const snapshot = line.find((one) => markOf(one) === held);
        if (!snapshot) throw new LullError('not-found', 'the held snapshot is no longer in the repository');
        // What is left of a folder that has lost files may have been worked on since.
        const where = inPlaceOf(parts, reader, code === 'mass-change');
        results.push(await restoreFrom(reader, snapshot, { paths: folders }, where));
        await engine.submit((turn) =>
          changeLosses(turn, { job: job.id, step }, (now) => ({
            accidents: now.accidents?.map((one) =>
              one.code === code &&
              (one.held === held || one.folders.every((folder) => folders.includes(folder)))
                ? { ...one, isUndone: true }
                : one,
            ),
          })),
        );
      }
      await engine.submit((turn) => {
        const current = findBackup(turn.store, source).job;
        if (isActive(current) && !current.paused && current.state.is !== 'running')
          runNow(turn, current, false);
      });
      return results.reduce(sumOf);
    }),
  );
}
