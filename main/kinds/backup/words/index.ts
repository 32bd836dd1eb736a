import { shellWord } from '../../../base/quote.js';
import { MINUTE, describeDuration, describeSize, listed, localTime, plural } from '../../../base/units.js';
import type { Changes, Choice, Estimate, RecoveryPlan, Restored, SnapshotView } from '../contract/views.js';
import type { BackupView, DestinationView } from '../status.js';
import type { Doubt } from '../state.js';
import { flagsOf } from '../../../words/actions.js';

/* The words about a backup that the terminal and the window share. */

const ago = (age = 0): string => (age < MINUTE ? 'just now' : `${describeDuration(age)} ago`);

export function describeProof(verifiedAt: string | null, now: number): string {
  if (!verifiedAt) return 'Not proven to restore yet';
  return `Last proven to restore: ${ago(now - Date.parse(verifiedAt))}`;
}

export const describeHolding = ({ bytes, snapshots, files }: BackupView): string | undefined =>
  bytes === null
    ? undefined
    : `${describeSize(bytes)} in the repository; ${plural(snapshots ?? 0, 'snapshot')} of this job, the last of ${plural(files ?? 0, 'file')}`;

/** How many copies there are, how old, and whether one is away from home. */
export function describeCopies(destinations: DestinationView[], now: number): string {
  const ages = destinations
    .flatMap(({ copies }) => copies.map((at) => now - Date.parse(at)))
    .sort((a, b) => a - b);
  if (!ages.length) return 'There is no copy yet.';
  const newest = ago(ages[0]);
  const oldest = ago(ages.at(-1));
  const made = newest === oldest ? `made ${newest}` : `the newest made ${newest} and the oldest ${oldest}`;
  const away = destinations
    .filter(({ isAwayFromHome, copies }) => isAwayFromHome && copies.length)
    .map(({ name }) => name);
  const where = away.length
    ? `${listed(away, 'and')} ${away.length > 1 ? 'are' : 'is'} away from home`
    : `${ages.length > 1 ? 'none is' : 'it is not'} known to be away from home`;
  return `${ages.length > 1 ? `There are ${ages.length} copies` : 'There is 1 copy'}, ${made}; ${where}.`;
}

export const describeFreshness = (view: DestinationView, now: number): string =>
  `${view.health === 'failing' ? 'Its last run has failed. ' : ''}${describeLastBackup(view, now)}`;

function describeLastBackup({ lastSuccessAt, copies }: DestinationView, now: number): string {
  const at = lastSuccessAt ?? copies.toSorted().at(-1);
  if (!at) return 'No backup from this computer yet';
  const turns = copies.length > 1 ? `; ${copies.length} disks take turns` : '';
  const age = ago(now - Date.parse(at));
  return `${lastSuccessAt ? `Backed up ${age}` : `The last backup that this computer knows of was ${age}`}${turns}`;
}

/** The one that knows best what the sources hold. */
export const freshestOf = (backups: BackupView[]): BackupView | undefined =>
  backups.toSorted((one, other) =>
    (other.sizes.at(-1)?.at ?? '').localeCompare(one.sizes.at(-1)?.at ?? ''),
  )[0];

export const describeHostKey = (hostKey: string | null): string =>
  `This computer has not met that server before. Its host key is ${hostKey}. Compare it with the one that the server's owner gives, or on your recovery sheet if you have one`;

export function describeRecoveredSetup({ setup, setupFault }: RecoveryPlan): string {
  if (!setup) return setupFault ?? "Only files come back, since Lull's set-up was not saved with them";
  const parts = [
    plural(setup.jobs.length, 'job'),
    ...(setup.channels.length ? [plural(setup.channels.length, 'alert channel')] : []),
    plural(setup.secrets, 'secret'),
  ];
  return `Lull's settings come back too, with ${listed(parts, 'and')}. The jobs stay paused until you resume them`;
}

/** `at` is the time of the snapshot, in words. */
export const describeOtherPlaces = (places: string[], at: string): string =>
  `This backup also went to ${listed(places, 'and')}. If the old computer was in use after ${at}, newer files may be there`;

export const BEGUN = 'A part is back already, and it goes on from there.';

export const NO_SHEET =
  'No recovery sheet has been printed from this computer yet. You need one if it is lost';

export const SHARES_DISK = 'The repository is on the same disk as the files, and would be lost with it.';

export const CONVERSION_OFFER =
  'As a backup job it would be proven to restore, keep 14 daily, 8 weekly, 12 monthly and 5 yearly snapshots, and give files back. The snapshots that it has made so far all stay.';

/** Gives the command line that runs one of the tool's commands on a job's repository. */
export const execLine =
  (job: string, { step, destination }: { step?: string; destination?: string }) =>
  (command: string): string =>
    `lull exec ${shellWord(job)}${flagsOf({ step, destination })} -- ${command}`;

const DOUBT_WORDS: Record<Doubt, string> = {
  incomplete: 'lacks a folder that the one before had',
  small: 'far fewer files than before',
  rewritten: 'made after files were rewritten',
};

export function describeDoubt({ sound, uncounted, doubt }: SnapshotView): string | undefined {
  if (sound) return undefined;
  return uncounted ? 'not checked yet' : DOUBT_WORDS[doubt ?? 'small'];
}

/** What there is to know of a snapshot besides its time. */
export function describeSnapshot(view: SnapshotView): string {
  const { own, host, name, held, keptAs, size, files, bytes } = view;
  const whole = files !== null && `${plural(files, 'file')}, ${describeSize(bytes ?? 0)}`;
  const kept = keptAs && (keptAs.length ? `kept: ${keptAs.join(', ')}` : 'to be removed');
  return [
    size === undefined ? whole : describeSize(size),
    !own && host && `from ${name ? `"${name}" on ` : ''}${host}`,
    describeDoubt(view),
    held ? 'held: the last from before an accident' : kept,
  ]
    .filter(Boolean)
    .join('; ');
}

export const describeChanges = ({ added, changed, removed }: Changes): string =>
  `${plural(added, 'file')} added, ${changed} changed, ${removed} removed`;

export function describeEstimate({ files, bytes, neededBytes, freeBytes, fits }: Estimate): string {
  const whole = `${plural(files, 'file')}, ${describeSize(bytes)}`;
  if (freeBytes === null) return `${whole}.`;
  const room = `it needs up to ${describeSize(neededBytes)}, and ${describeSize(freeBytes)} are free`;
  return `${whole}. ${fits ? 'It fits the disk' : 'It may not fit the disk'}: ${room}.`;
}

export function describePutBack({ files, unchanged, keptBeside, skipped }: Restored): string {
  return [
    `Put back ${plural(files, 'file')}`,
    unchanged && `${unchanged} had not changed`,
    keptBeside &&
      `${keptBeside} differed, and ${keptBeside === 1 ? 'is' : 'are'} kept beside under another name`,
    skipped && `${skipped} stayed as ${skipped === 1 ? 'it is' : 'they are'} now`,
  ]
    .filter(Boolean)
    .join('; ');
}

/** restic's ids are long, and their beginning is enough. */
export const shortId = (id: string): string => (/^[\da-f]{64}$/.test(id) ? id.slice(0, 8) : id);

export const describeFolders = ({ folders }: Choice): string => folders.join(', ') || 'unnamed folders';

export const describeContents = (choice: Choice): string => describeSnapshot({ ...choice, host: null });

export const choiceLines = (choices: Choice[]): string[] =>
  choices.flatMap((choice) => [
    `  ${shortId(choice.id)}  ${localTime(choice.at)}  ${describeContents(choice)}`,
    `    backup ${choice.name ? `"${choice.name}"` : shortId(choice.backup)} of ${describeFolders(choice)} on ${choice.host ?? 'an unnamed computer'}`,
  ]);

export const describeLinksLeftOut = (count: number): string =>
  `${plural(count, 'link')} could not be made there, and the restore's log names ${count === 1 ? 'it' : 'them'}`;
