import fs from 'node:fs';

/**
 * A wall clock that a test can set forward, for each Lull that the sandbox starts from now on. restic, which reads the
 * kernel's clock, is told the time of its snapshots.
 */
export function quickClock(box) {
  const file = box.write('clock-offset', '0');
  const preload = box.write(
    'clock.cjs',
    `const now = Date.now;\nDate.now = () => now() + 1000 * require('fs').readFileSync(${JSON.stringify(file)}, 'utf8');\n`,
  );
  box.env.NODE_OPTIONS = `--require ${preload}`;
  const time = `$(date -d "$(cat ${file}) seconds" '+%F %T.%3N')`;
  box.write(
    'bin/restic',
    `#!/bin/sh\n[ "$1" = backup ] && shift && set -- backup --time "${time}" "$@"\nexec /usr/bin/restic "$@"\n`,
    { mode: 0o755 },
  );
  let offsetMs = 0;
  return {
    now: () => Date.now() + offsetMs,
    advance(ms) {
      offsetMs += ms;
      fs.renameSync(box.write('clock-offset.new', String(offsetMs / 1000)), file);
    },
  };
}
