import { createHash } from 'node:crypto';
import { shellWord } from '../../../base/quote.js';
import type { BackupTool } from '../places.js';
import type { WorkSpec } from '../../../engine/index.js';
import { namesInWork } from '../../../secrets/references.js';
import type { SecretStore } from '../../../secrets/store.js';
import { oneBackup } from '../destinations.js';
import { variablesFor } from '../servers.js';
import type { RepositoryRecord } from '../state.js';

export const SITES: Record<BackupTool, string> = {
  restic: 'https://restic.net',
  borg: 'https://www.borgbackup.org',
};

export const COMMANDS: Record<BackupTool, (place: string) => string[]> = {
  restic: (place) => [
    `restic -r ${place} snapshots`,
    `restic -r ${place} restore SNAPSHOT --target restored`,
  ],
  borg: (place) => [`borg list ${place}`, `mkdir restored && cd restored && borg extract ${place}::SNAPSHOT`],
};

export const WITHOUT_LULL = [
  'A snapshot that is marked "small" or "incomplete" lacks files of the one before it, and one marked "rewritten" may hold them garbled.',
  'A folder named "open-databases" holds sound copies of the databases that were in use. Put each in place of its original, and delete the files beside that which end in -wal, -shm or -journal.',
];

/** What lies beside a repository. It names no job, no folder and no secret. */
export function recoveryNote(tool: BackupTool, place: string): string {
  const quoted = shellWord(place);
  return [
    `This is an encrypted backup by Lull. It is a plain ${tool} repository, at:`,
    `  ${place}`,
    'On another computer the disk may be at another place.',
    'You need its password, and what else its recovery sheet names.',
    '',
    `First install ${tool}, from your system's packages or from ${SITES[tool]}`,
    '',
    'With Lull: choose "I already have a backup" on the first screen. In a terminal, the first of these puts',
    'all files back in your home folder, and the second into a new folder:',
    `  lull recover ${quoted}`,
    `  lull restore --repository ${quoted} --to restored`,
    'If more than one snapshot could be meant, it lists them, and you choose.',
    '',
    'Without Lull: list the snapshots, and restore the newest of the right computer and folders.',
    ...COMMANDS[tool](quoted).map((line) => `  ${line}`),
    ...WITHOUT_LULL,
    '',
  ].join('\n');
}

/** It changes with all that a sheet says of one destination, or has the user write down. */
export function digestOfSheet(
  written: WorkSpec,
  { paperKey }: RepositoryRecord,
  secrets: SecretStore,
): string {
  const { to, with: tool, password } = oneBackup(written.backup);
  const needed = {
    backup: { from: [], to, with: tool, password },
    env: variablesFor({ place: to, env: written.env ?? {} }),
  };
  const stamps = namesInWork(needed).map((name) => secrets.stampOf(name));
  return createHash('sha256')
    .update(JSON.stringify([needed, stamps, paperKey]))
    .digest('hex')
    .slice(0, 16);
}
