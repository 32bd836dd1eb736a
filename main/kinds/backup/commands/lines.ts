import { shellWord } from '../../../base/quote.js';
import type { JobDetail } from '../../../contract/views.js';
import { CONVERSION_OFFER, SHARES_DISK, describeHolding, describeProof } from '../words.js';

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
    ];
    return lines.flatMap((line) => (line ? [step, line].filter(Boolean).join(': ') : []));
  });
}
