import { shortenHome } from '../../../base/paths.js';
import { DAY, describeSize, listed, plural } from '../../../base/units.js';
import { type Problem, warningOf } from '../../../catalog/problems.js';
import { unacknowledged } from '../left-out.js';
import { type Accident, type RepositoryRecord, isOutOfReach } from '../state.js';
import type { Target } from './folders.js';
import type { Made } from './save.js';

/* What a run that has saved its snapshot may still have to warn of. */

/** A disk with less than this part free is about to be full. */
const LOW_SPACE = 0.05;
const NAMED = 3;
const REMOVAL_MAY_WAIT = { ms: 7 * DAY, tries: 3 };

export const SHEET_OUTDATED: Problem = {
  code: 'sheet-outdated',
  summary: 'the recovery sheet is out of date, since a place, a password or a key has changed',
  detail: null,
  remedy: 'sheet',
  isCommon: true,
};

/** `spareBytes` is what the tool must have free on the disk, and `nextBytes` what the next run will probably add. */
export const isLowOnSpace = (target: Target | undefined, spareBytes: number, nextBytes: number): boolean =>
  !!target?.total && target.free - spareBytes < Math.max(LOW_SPACE * target.total, nextBytes);

function named(paths: string[]): string {
  const more = paths.length > NAMED ? [`${paths.length - NAMED} more`] : [];
  return listed([...paths.slice(0, NAMED).map(shortenHome), ...more], 'and');
}

/** `more` goes on from `summary`, and stays on the machine. */
const warning = (code: string, summary: string, more: string): Problem =>
  warningOf(code, summary, summary + more);

export interface AfterBackup {
  record: RepositoryRecord;
  made: Pick<Made, 'warning' | 'unsound' | 'unsavedSecrets'>;
  /** Why a proof that was due could not be made. */
  obstacle: string | undefined;
  /** Set where the system withholds some of the user's folders from Lull. */
  howToAllow?: string;
  /** Set where the disk is nearly full. */
  free: number | undefined;
  isSheetOutdated: boolean;
}

export function* warningsAfter({
  record,
  made,
  obstacle,
  howToAllow,
  free,
  isSheetOutdated,
}: AfterBackup): Generator<Problem> {
  yield* lossesOf(record);
  const unreadable = unacknowledged(record);
  if (unreadable.length) {
    const summary = `${unreadable.length} ${unreadable.length > 1 ? 'files or folders' : 'file or folder'} could not be read`;
    const cure = howToAllow ? `. ${howToAllow}` : '';
    yield {
      ...warning('files-unreadable', summary, `: ${named(unreadable)}${cure}`),
      ...(howToAllow ? { remedy: 'allow-access', alternative: 'acknowledge' } : { remedy: 'acknowledge' }),
      isCommon: true,
    };
  }
  if (made.warning) yield warning('warning', 'the backup program has warned', `: ${made.warning}`);
  const [unsound] = made.unsound;
  if (unsound)
    yield warning(
      'database-unsound',
      `${plural(made.unsound.length, 'open database')} may not restore`,
      `: ${named(made.unsound.map(({ path }) => path))} (${unsound.why})`,
    );
  if (made.unsavedSecrets.length) {
    const summary = `the saved set-up lacks ${plural(made.unsavedSecrets.length, 'secret')} that could not be read`;
    yield { ...warning('setup-incomplete', summary, `: ${named(made.unsavedSecrets)}`), isCommon: true };
  }
  if (isSheetOutdated) yield SHEET_OUTDATED;
  const { since = Infinity, tries = 0, why } = record.removalPutOff ?? {};
  if (Date.now() - since >= REMOVAL_MAY_WAIT.ms && tries >= REMOVAL_MAY_WAIT.tries) {
    const more = ` (${why}). If the server is append-only, remove them there, and give this destination "retain: none"`;
    yield {
      ...warning('removal-refused', 'old snapshots could not be removed for a week', more),
      remedy: 'edit',
    };
  }
  if (obstacle)
    yield warning(
      'proof-cut-short',
      'the snapshot was saved, but its proof was cut short',
      ` (${obstacle}); the next run tries again`,
    );
  if (free !== undefined) {
    const more = `, with ${describeSize(free)} free; make room, or keep fewer snapshots`;
    yield { ...warning('disk-nearly-full', "the backup's disk is nearly full", more), remedy: 'edit' };
  }
}

function problemOf(accident: Accident): Problem {
  const { code, folders, files } = accident;
  const count = plural(files, 'file');
  const where = named(folders);
  const words = {
    'folder-vanished': [
      `a folder has lost ${count}`,
      `${count} of ${where} ${files === 1 ? 'has' : 'have'} gone`,
    ],
    'mass-change': [
      `${count} were rewritten at once`,
      `${count} of ${where} were rewritten at once, as ransomware would do`,
    ],
    'mount-away': [
      `a disk with ${count} is not mounted`,
      `nothing is mounted at ${where}, which had ${count}; mount it`,
    ],
    'folder-unreadable': [
      `a folder with ${count} cannot be read`,
      `${where}, which had ${count}, cannot be read any more; mend its permissions`,
    ],
  } as const;
  const [summary, detail] = words[code];
  return {
    ...{ code, summary, subject: folders[0], alternative: 'accept', isCommon: true },
    detail: `${detail}. The snapshot from before is held`,
    remedy: isOutOfReach(accident) ? 'run' : 'restore-held',
  };
}

/** The accidents, and a source that has shrunk by more than those explain. */
export function lossesOf({ sound, small, accidents = [] }: RepositoryRecord): Problem[] {
  const losses = accidents.filter(({ code }) => code !== 'mass-change');
  const ofSource = small && losses.find(({ isOfSource }) => isOfSource);
  const problems = accidents.filter((one) => one !== ofSource && !one.isUndone).map(problemOf);
  const explained = losses.reduce((sum, one) => sum + (one === ofSource && !one.isUndone ? 0 : one.files), 0);
  if (!small || explained >= ((sound?.files ?? 0) - small.files) / 2) return problems;
  const summary = `the source has shrunk from ${sound?.files} files to ${small.files}, so older snapshots are all kept`;
  const shrunk = { code: 'source-shrunk', summary, detail: null, remedy: 'accept', isCommon: true };
  const detail = ofSource && `${summary}; ${named(ofSource.folders)} has lost nearly all`;
  return [...problems, detail ? { ...shrunk, detail, alternative: 'restore-held' } : shrunk];
}
