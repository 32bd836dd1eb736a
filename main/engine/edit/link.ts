import { LullError, badInput } from '../../base/errors.js';
import { plural } from '../../base/units.js';
import { changeJob } from '../life/change.js';
import type { Job } from '../life/job.js';
import { linkOf, linksOf } from '../life/linked.js';
import { type FileLink, type LinkFault, isSameFile } from '../life/source.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { type Added, enqueue } from './add.js';
import {
  type AppliedFile,
  claimNames,
  isFromAwayFolder,
  jobsFrom,
  namedTwice,
  orphansOf,
  refuseLostParents,
} from './apply.js';
import { pauseUnfinished } from './pause.js';
import { handOverWorkState } from './renamed.js';
import { retire } from './retire.js';

/* Keeps the store to the linked files. They are applied together, so that a job may move from one to another. */

/** What a link's path held when it was read. */
export interface LinkReading {
  path: string;
  files: AppliedFile[];
  /** Its files that could not be read, or its own path. */
  faults: LinkFault[];
  /** Differs whenever anything that was read does, also for a file that was saved anew. */
  digest: string;
  /** By folder that a glob has read. */
  devices: Record<string, number>;
}

export const digestOf = (readings: LinkReading[]): string => readings.map(({ digest }) => digest).join();

export interface Followed {
  changes: (Added & { name: string })[];
  retired: string[];
  warnings: string[];
}

/** A file that has left a linked folder has no jobs now. While another is broken, it may only have been renamed. */
function filesOf(link: FileLink, { files, faults }: LinkReading): AppliedFile[] {
  const isRead = (file: string) => files.some(({ source }) => source.file === file);
  const gone = faults.length ? [] : link.files.filter((file) => !isRead(file));
  return [
    ...files.map((file) => ({
      ...file,
      jobs: file.jobs.filter(({ name }) => !link.detached.includes(name)),
    })),
    ...gone.map((file) => ({ source: { file }, jobs: [], awayFolders: [] })),
  ];
}

/** Of two files that name one job, the one that has it goes on. */
function conflictsIn(store: Store, files: AppliedFile[]): Map<AppliedFile, string> {
  const conflicts = new Map<AppliedFile, string>();
  const firsts = new Map<string, AppliedFile>();
  for (const file of files) {
    for (const { name } of file.jobs) {
      const first = firsts.get(name);
      firsts.set(name, first ?? file);
      if (!first) continue;
      const held = store.jobs.named(name).at(-1)?.source?.file;
      for (const one of [first, file].filter(({ source }) => source.file !== held))
        conflicts.set(one, namedTwice(name, first.source.file, file.source.file));
    }
  }
  return conflicts;
}

/** Applies files whole or not at all, and gives the refusal if there is one. */
function tryToApply(
  turn: Turn,
  files: AppliedFile[],
  together: AppliedFile[],
  followed: Followed,
): string | undefined {
  const { store, effects } = turn;
  const effectsBefore = effects.length;
  const warnings: string[] = [];
  try {
    store.transaction(() => {
      const specs = files.flatMap((file) =>
        claimNames(store, file, together, (warning) => warnings.push(warning)),
      );
      refuseLostParents(specs, orphansOf(store, together));
      const added = enqueue(turn, specs, { ifExists: 'update', fromFile: true });
      added.forEach((one, index) => followed.changes.push({ ...one, name: specs[index]?.name ?? '' }));
    });
  } catch (error) {
    if (!(error instanceof LullError)) throw error;
    effects.length = effectsBefore;
    return error.message;
  }
  followed.warnings = followed.warnings.concat(warnings);
  return undefined;
}

/** Where the files cannot be applied together, each is tried alone, until no more of them can be. Gives the refusals. */
function applyWhatFits(turn: Turn, files: AppliedFile[], followed: Followed): Map<AppliedFile, string> {
  const refusals = new Map<AppliedFile, string>();
  if (tryToApply(turn, files, files, followed) === undefined) return refusals;
  for (let left = files; ; left = [...refusals.keys()]) {
    refusals.clear();
    for (const file of left) {
      const refusal = tryToApply(turn, [file], files, followed);
      if (refusal) refusals.set(file, `${file.source.file}: ${refusal}`);
    }
    if (refusals.size === left.length) return refusals;
  }
}

function awayFaults(store: Store, file: AppliedFile): LinkFault[] {
  const kept = file.awayFolders.length ? jobsFrom(store, file.source) : [];
  const count = kept.filter((job) => isFromAwayFolder(job, file)).length;
  const message = `${file.source.file}: foreach cannot look into ${file.awayFolders.join(', ')}, which had ${plural(count, 'job')}`;
  return count ? [{ file: file.source.file, message }] : [];
}

function pauseHeld(turn: Turn, { changes }: Followed): void {
  for (const { id, change } of changes) {
    const job = change === 'unchanged' ? undefined : turn.store.jobs.get(id);
    if (job && linkOf(turn.store, job)?.isHeld) pauseUnfinished(turn, [id]);
  }
}

/** Applies what was read as `apply --prune` would. A file with a fault keeps its jobs as they are. */
export function followLinks(turn: Turn, readings: LinkReading[]): Followed {
  const { store } = turn;
  const followed: Followed = { changes: [], retired: [], warnings: [] };
  const links = linksOf(store).map((link) => {
    const reading = readings.find(({ path }) => path === link.path);
    return { link, reading, files: reading ? filesOf(link, reading) : [] };
  });
  const all = links.flatMap(({ files }) => files);
  const conflicts = conflictsIn(store, all);
  const agreed = all.filter((file) => !conflicts.has(file));
  const refusals = new Map([...conflicts, ...applyWhatFits(turn, agreed, followed)]);
  const applied = all.filter((file) => !refusals.has(file));
  // A job that has moved to a file that was refused is still wanted.
  const wanted = new Set([...refusals.keys()].flatMap(({ jobs }) => jobs.map(({ name }) => name)));
  const orphans = orphansOf(store, applied).filter(({ spec }) => !wanted.has(spec.name));
  retire(turn, orphans);
  handOverWorkState(turn, applied);
  followed.retired = orphans.map(({ spec }) => spec.name);

  const updated = links.map(({ link, reading, files }): FileLink => {
    if (!reading) return link;
    const faults = files.flatMap((file) => {
      const message = refusals.get(file);
      return message ? { file: file.source.file, message } : awayFaults(store, file);
    });
    const read = reading.files.map(({ source }) => source.file);
    const stillUsed = link.files.filter((file) => !read.includes(file) && jobsFrom(store, { file }).length);
    return { ...link, files: [...read, ...stillUsed], faults: [...reading.faults, ...faults] };
  });
  store.setMeta('links', updated);
  if (updated.some(({ isHeld }) => isHeld)) pauseHeld(turn, followed);
  const devices = readings.reduce(
    (all, one) => ({ ...all, ...one.devices }),
    store.getMeta('linksSeen')?.devices ?? {},
  );
  store.setMeta('linksSeen', { digest: digestOf(readings), devices });
  return followed;
}

/** Links a path, or refuses it whole. Linking it again takes its detached jobs back. */
export function link(turn: Turn, path: string, readings: LinkReading[]): Followed {
  const { store } = turn;
  const others = linksOf(store).filter((other) => other.path !== path);
  const own = readings.find((reading) => reading.path === path);
  for (const other of readings.filter((reading) => reading !== own)) {
    const twice = other.files.find((a) => own?.files.some((b) => isSameFile(a.source, b.source)));
    if (!twice) continue;
    const { file } = twice.source;
    const through = file === other.path ? '' : `, through ${other.path}`;
    throw badInput(`${path} cannot be linked: ${file} is linked already${through}; unlink that first`);
  }
  const earlier = linksOf(store).find((other) => other.path === path);
  store.setMeta('links', [...others, { path, files: earlier?.files ?? [], detached: [], faults: [] }]);
  const followed = followLinks(turn, readings);
  const faults = linksOf(store).at(-1)?.faults ?? [];
  if (faults.length) throw badInput(faults.map(({ message }) => message).join('\n'));
  for (const name of earlier?.detached ?? []) followed.warnings.push(`job "${name}" follows its file again`);
  return followed;
}

/** Its jobs stay as they are, unless `prune` retires them. Gives them. */
export function unlink(turn: Turn, path: string, prune: boolean): Job[] {
  const { store } = turn;
  const found = linksOf(store).find((one) => one.path === path);
  if (!found) throw new LullError('not-found', `${path} is not linked; "lull link" lists what is`);
  const jobs = found.files.flatMap((file) => jobsFrom(store, { file }));
  store.setMeta(
    'links',
    linksOf(store).filter((one) => one !== found),
  );
  if (prune) retire(turn, jobs);
  return jobs;
}

/** Makes a linked job the user's own. Its file's entry for it is passed over from then on. */
export function detach(turn: Turn, job: Job): void {
  const { store } = turn;
  const found = linkOf(store, job);
  if (!found) throw badInput(`"${job.spec.name}" does not follow a linked file`);
  const detached = [...found.detached, job.spec.name];
  store.setMeta(
    'links',
    linksOf(store).map((one) => (one === found ? { ...one, detached } : one)),
  );
  changeJob(turn, job, (draft) => {
    draft.source = undefined;
    draft.fromFile = false;
  });
}

/** Applying a linked file by hand takes back the jobs that were detached from it. */
export function reattach({ store }: Turn): void {
  const fileOf = (name: string) => store.jobs.named(name).at(-1)?.source?.file ?? '';
  const links = linksOf(store).map((one) => ({
    ...one,
    detached: one.detached.filter((name) => !one.files.includes(fileOf(name))),
  }));
  if (links.length) store.setMeta('links', links);
}
