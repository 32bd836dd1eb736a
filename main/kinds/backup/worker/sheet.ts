import os from 'node:os';
import { shellWord } from '../../../base/quote.js';
import type { BackupTool } from '../places.js';

const SITES: Record<BackupTool, string> = {
  restic: 'https://restic.net',
  borg: 'https://www.borgbackup.org',
};

const COMMANDS: Record<BackupTool, (place: string) => string[]> = {
  restic: (place) => [
    `restic -r ${place} snapshots`,
    `restic -r ${place} restore SNAPSHOT --target restored`,
  ],
  borg: (place) => [`borg list ${place}`, `mkdir restored && cd restored && borg extract ${place}::SNAPSHOT`],
};

/** How to get the files back, with Lull and without. Beside the repository it names no job, no folder and no secret. */
export function recoveryNote(tool: BackupTool, place: string, job?: string): string {
  const quoted = shellWord(place);
  const which = job === undefined ? '' : ` --backup ${shellWord(job)}`;
  return [
    `This is an encrypted backup by Lull. It is a plain ${tool} repository, at:`,
    `  ${place}`,
    'On another computer the disk may be at another place.',
    'You need its password: there is no other way in.',
    '',
    `First install ${tool}, from your system's packages or from ${SITES[tool]}`,
    '',
    'With Lull: choose "I already have a backup" on the first screen, or run:',
    `  lull restore --repository ${quoted}${which} --to restored`,
    'If more than one snapshot could be meant, it lists them, and you choose.',
    '',
    'Without Lull: list the snapshots, and restore the newest of the right computer and folders.',
    ...COMMANDS[tool](quoted).map((line) => `  ${line}`),
    'A snapshot that is marked "small" or "incomplete" lacks files of the one before it, and one marked "rewritten" may hold them garbled.',
    'A folder named "open-databases" holds sound copies of the databases that were in use. Put each in place of its',
    'original, and delete the files beside that which end in -wal, -shm or -journal.',
    '',
  ].join('\n');
}

/** The same to print, with what the backup holds, and a line on which to write the password. */
export const recoverySheet = (name: string, tool: BackupTool, place: string, folders: string[]): string =>
  [
    `How to get back the files of "${name}"`,
    '',
    `From the computer ${os.hostname()}:`,
    ...folders.map((folder) => `  ${folder}`),
    '',
    `Password: ${'_'.repeat(50)}`,
    'Write it here, and keep this sheet safe, away from the computer.',
    '',
    recoveryNote(tool, place, name),
  ].join('\n');
