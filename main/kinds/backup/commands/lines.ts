import { shortenHome } from '../../../base/paths.js';
import { shellWord } from '../../../base/quote.js';
import type { JobDetail } from '../../../contract/views.js';
import type { BackupView } from '../status.js';
import {
  CONVERSION_OFFER,
  NO_SHEET,
  SHARES_DISK,
  describeCopies,
  describeFreshness,
  describeHolding,
  describeProof,
  freshestOf,
} from '../words/index.js';

const LEFT_OUT_SHOWN = 10;

export function leftOutLines(
  { leftOut, moreLeftOut }: Pick<BackupView, 'leftOut' | 'moreLeftOut'>,
  most: number,
) {
  const shown = leftOut.slice(0, most);
  const more = leftOut.length - shown.length + moreLeftOut;
  const lines = shown.map(({ path, why }) => `  ${shortenHome(path)}: ${why}`);
  return lines.length ? ['Left out:', ...lines, ...(more ? [`  and ${more} more`] : [])] : [];
}

/** How a job's backups stand, or that the job could be one. What is wrong with them is among its problems. */
export function backupLines({ name, backups, convertible, destinations }: JobDetail): string[] {
  if (convertible) return [`${CONVERSION_OFFER} To convert it: lull convert ${shellWord(name)}`];
  const now = Date.now();
  const lines = backups.flatMap((backup, index) => {
    const { step, destination, verifiedAt, fault, sharesDisk } = backup;
    const own = [
      describeHolding(backup),
      describeProof(verifiedAt, now),
      fault && `✗ ${fault}`,
      sharesDisk && SHARES_DISK,
    ];
    const view = destinations[index];
    if (!destination || !view)
      return [...own, ...leftOutLines(backup, LEFT_OUT_SHOWN)].flatMap((line) =>
        line ? [step, line].filter(Boolean).join(': ') : [],
      );
    const details = [view.reason, describeFreshness(view, now), ...own].flatMap((line) =>
      line ? `  ${line}` : [],
    );
    return [`${destination} (${backup.to})`, ...details];
  });
  const freshest = freshestOf(backups);
  const offer =
    backups.some(({ hasSheet }) => hasSheet) || !freshest
      ? []
      : [`${NO_SHEET}: lull sheet ${shellWord(name)}`];
  if (!freshest?.destination) return [...lines, ...offer];
  return [describeCopies(destinations, now), ...lines, ...leftOutLines(freshest, LEFT_OUT_SHOWN), ...offer];
}
