import { onTestFinished, vi } from 'vitest';

/** Puts shell scripts in the place of the programs that they are named after. Each call is noted in the file `calls`. */
export function standIn(box, programs) {
  for (const [name, body] of Object.entries(programs))
    box.write(`bin/${name}`, `#!/bin/sh\necho "${name} $*" >> "$HOME/calls"\n${body}\n`, { mode: 0o755 });
  box.write('.profile', 'PATH="$HOME/bin:$PATH"\n');
  box.env.PATH = `${box.path('bin')}:${box.env.PATH}`;
}

/**
 * A machine with no systemd, whose `crontab` keeps the table in the sandbox's file of that name. The real two go by
 * user, not by HOME.
 */
export function withoutRealSchedulers(box) {
  standIn(box, {
    systemctl: 'exit 1',
    crontab: `[ -e "$HOME/refuse" ] && { cat "$HOME/refuse" >&2; exit 1; }
case $1 in
  -l) cat "$HOME/crontab" 2>/dev/null || { echo "no crontab for you" >&2; exit 1; } ;;
  -r) rm "$HOME/crontab" ;;
  -) cat > "$HOME/crontab.new" && mv "$HOME/crontab.new" "$HOME/crontab" ;;
esac`,
  });
  return box;
}

/** The same, also for `box.client`, which borrows the store in the test's own process while no owner runs. */
export function withCrontab(box) {
  withoutRealSchedulers(box);
  vi.stubEnv('PATH', box.env.PATH);
  vi.stubEnv('HOME', box.home);
  onTestFinished(() => box.client.close().finally(vi.unstubAllEnvs));
  return box;
}
