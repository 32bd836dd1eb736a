import { MINUTE, describeDuration, describeSize, localTime, plural } from '../../base/units.js';
import type { Choice, SnapshotView } from './contract/views.js';
import type { BackupView } from './status.js';

/* The words about a backup that the terminal and the window share. */

export function describeProof(verifiedAt: string | null, now: number): string {
  if (!verifiedAt) return 'Not proven to restore yet';
  const age = now - Date.parse(verifiedAt);
  return `Last proven to restore: ${age < MINUTE ? 'just now' : `${describeDuration(age)} ago`}`;
}

export const describeHolding = ({ bytes, snapshots, files }: BackupView): string | undefined =>
  bytes === null
    ? undefined
    : `${describeSize(bytes)} in the repository; ${plural(snapshots ?? 0, 'snapshot')} of this job, the last of ${plural(files ?? 0, 'file')}`;

export const SHARES_DISK = 'The repository is on the same disk as the files, and would be lost with it.';

export const CONVERSION_OFFER =
  'As a backup job it would be proven to restore, keep 14 daily, 8 weekly, 12 monthly and 5 yearly snapshots, and give files back. The snapshots that it has made so far all stay.';

/** What there is to know of a snapshot besides its time. */
export const describeSnapshot = ({ own, host, name, sound, uncounted, keptAs, size }: SnapshotView): string =>
  [
    size !== undefined && describeSize(size),
    !own && host && `from ${name ? `"${name}" on ` : ''}${host}`,
    !sound && (uncounted ? 'not checked yet' : 'far fewer files than before'),
    keptAs && (keptAs.length ? `kept: ${keptAs.join(', ')}` : 'to be removed'),
  ]
    .filter(Boolean)
    .join('; ');

/** restic's ids are long, and their beginning is enough. */
export const shortId = (id: string): string => (/^[\da-f]{64}$/.test(id) ? id.slice(0, 8) : id);

export const describeFolders = ({ folders }: Choice): string => folders.join(', ') || 'unnamed folders';

export const describeContents = (choice: Choice): string =>
  [
    `${plural(choice.files, 'file')}, ${describeSize(choice.bytes)}`,
    describeSnapshot({ ...choice, host: null }),
  ]
    .filter(Boolean)
    .join('; ');

export const choiceLines = (choices: Choice[]): string[] =>
  choices.flatMap((choice) => [
    `  ${shortId(choice.id)}  ${localTime(choice.at)}  ${describeContents(choice)}`,
    `    backup ${choice.name ? `"${choice.name}"` : shortId(choice.backup)} of ${describeFolders(choice)} on ${choice.host ?? 'an unnamed computer'}`,
  ]);
