import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { ROOT } from '../support/sandbox.js';

/** Everything that one format or another would take for something else. */
export const AWKWARD = `My Apps 100% $HOME %h it's R&D é東 <a=b>`;

export const has = (program) =>
  process.platform !== 'win32' && spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;

/** A copy of the built Lull in a folder of the sandbox. Gives its `cli.js`. */
export function installCopy(box, folder) {
  fs.cpSync(path.join(ROOT, 'dist'), box.path(folder, 'dist'), { recursive: true });
  fs.copyFileSync(path.join(ROOT, 'package.json'), box.path(folder, 'package.json'));
  fs.symlinkSync(path.join(ROOT, 'node_modules'), box.path(folder, 'node_modules'));
  return box.path(folder, 'dist', 'cli.js');
}

/** Puts a shell script in the place of one of the system's tools. It notes each call in the file `calls`. */
export function standIn(box, name, script) {
  box.write(`bin/${name}`, `#!/bin/sh\necho "${name} $*" >> "$HOME/calls"\n${script}\n`, { mode: 0o755 });
  box.env.PATH = `${box.path('bin')}:${box.env.PATH}`;
}

/** A machine with no systemd, whose `crontab` keeps the table in the sandbox's file of that name. */
export function withCrontab(box) {
  standIn(box, 'systemctl', 'exit 1');
  // `box.client` borrows the store in this process, from where it would reach the real crontab.
  vi.stubEnv('PATH', box.env.PATH);
  vi.stubEnv('HOME', box.home);
  onTestFinished(() => box.client.close().finally(vi.unstubAllEnvs));
  standIn(
    box,
    'crontab',
    `[ -e "$HOME/refuse" ] && { cat "$HOME/refuse" >&2; exit 1; }
case $1 in
  -l) cat "$HOME/crontab" 2>/dev/null || { echo "no crontab for you" >&2; exit 1; } ;;
  -r) rm "$HOME/crontab" ;;
  -) cat > "$HOME/crontab.new" && mv "$HOME/crontab.new" "$HOME/crontab" ;;
esac`,
  );
  return box;
}
