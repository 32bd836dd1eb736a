import { shortenHome } from '../../../base/paths.js';
import { shellWord } from '../../../base/quote.js';
import type { JobDetail } from '../../../contract/views.js';
import type { BackupView } from '../status.js';
import { CONVERSION_OFFER, SHARES_DISK, describeHolding, describeProof } from '../words.js';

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
export function backupLines({ name, backups, convertible }: JobDetail): string[] {
  if (convertible) return [`${CONVERSION_OFFER} To convert it: lull convert ${shellWord(name)}`];
  return backups.flatMap((backup) => {
    const { step, verifiedAt, fault, sharesDisk } = backup;
    const lines = [
      describeHolding(backup),
      describeProof(verifiedAt, Date.now()),
      fault && `✗ ${fault}`,
      sharesDisk && SHARES_DISK,
      ...leftOutLines(backup, LEFT_OUT_SHOWN),
    ];
    return lines.flatMap((line) => (line ? [step, line].filter(Boolean).join(': ') : []));
  });
}
