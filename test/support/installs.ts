import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './sandbox.js';

/** Everything that one format or another would take for something else. */
export const AWKWARD = `My Apps 100% $HOME %h it's R&D é東 <a=b>`;

export const has = (program) =>
  process.platform !== 'win32' && spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;

/** A copy of the built Lull in a folder of the sandbox. Gives its `cli.cjs`. */
export function installCopy(box, folder) {
  fs.cpSync(path.join(ROOT, 'dist'), box.path(folder, 'dist'), { recursive: true });
  fs.copyFileSync(path.join(ROOT, 'package.json'), box.path(folder, 'package.json'));
  fs.symlinkSync(path.join(ROOT, 'node_modules'), box.path(folder, 'node_modules'));
  return box.path(folder, 'dist', 'cli.cjs');
}
