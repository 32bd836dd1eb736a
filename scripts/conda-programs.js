// The servers that the tests of alerts run, which Debian does not have. Run by itself, it installs them from conda-forge.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const PROGRAMS = ['ntfy', 'mailpit'];
const PREFIX = path.join(import.meta.dirname, '..', 'node_modules', '.cache', 'conda');

/** Undefined where it is neither installed here nor on the PATH. */
export const condaProgram = (name) =>
  [path.join(PREFIX, 'bin'), ...process.env.PATH.split(path.delimiter)]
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
  if (error) console.error(`Without micromamba, the tests that need ${PROGRAMS.join(' and ')} are skipped.`);
  else process.exitCode = status;
}
