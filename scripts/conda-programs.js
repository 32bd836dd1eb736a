// The servers that the tests run, which Debian does not have: its rclone cannot serve S3. Run by itself, it installs them from conda-forge.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const PROGRAMS = ['ntfy', 'mailpit', 'rclone'];
const PREFIX = path.join(import.meta.dirname, '..', 'node_modules', '.cache', 'conda');

/** Undefined where it is neither installed here nor on the PATH, where rclone may be too old. */
export const condaProgram = (name) =>
  [path.join(PREFIX, 'bin'), ...(name === 'rclone' ? [] : process.env.PATH.split(path.delimiter))]
    .map((folder) => path.join(folder, name))
    .find((file) => fs.existsSync(file));

if (process.argv[1] === import.meta.filename && !PROGRAMS.every(condaProgram)) {
  const args = [
    'create',
    '--quiet',
    '--yes',
    '--prefix',
    PREFIX,
    '--override-channels',
    '--channel',
    'conda-forge',
  ];
  const { error, status } = spawnSync('micromamba', [...args, ...PROGRAMS], { stdio: 'inherit' });
  if (error) console.error(`Without micromamba, the tests that need ${PROGRAMS.join(', ')} are skipped.`);
  else process.exitCode = status;
}
