import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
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

/** Saving a job in the window may switch the OS wake-up on. Behind a test's own stand-ins, these keep it from the real ones. */
export function refusingSchedulers(env) {
  const folder = path.join(os.tmpdir(), `lull-refusing-${os.userInfo().uid}`);
  fs.mkdirSync(folder, { recursive: true, mode: 0o755 });
  for (const file of ['crontab', 'systemctl'].map((name) => path.join(folder, name)))
    if (!fs.existsSync(file)) fs.symlinkSync('/bin/false', file);
  const folders = env.PATH.split(path.delimiter);
  const own = folders.filter((one) => one.startsWith(env.HOME));
  return { ...env, PATH: [...own, folder, ...folders].join(path.delimiter) };
}

/** A systemd whose timers never fire. It refuses while there is a file `refuse`, and keeps its units while there is one `stuck`. */
export function withSystemd(box) {
  standIn(box, {
    crontab: 'echo "no crontab for you" >&2; exit 1',
    systemctl: `case "$*" in
  *restart*) [ -e "$HOME/refuse" ] && { cat "$HOME/refuse" >&2; exit 1; } ;;
  *LoadState*) [ -e "$HOME/.config/systemd/user/$3" ] || [ -e "$HOME/stuck" ] &&
    printf 'LoadState=loaded\\nActiveState=active\\nUnitFileState=enabled\\n' ;;
esac
exit 0`,
  });
  const units = () =>
    box.exists('.config/systemd/user') ? fs.readdirSync(box.path('.config/systemd/user')) : [];
  return Object.assign(box, { units });
}
