import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/* `process.execPath` has its links resolved, and so may lie in a versioned folder that the next upgrade deletes. */

/** The links that a package manager moves on to each new version. */
function linksTo(program: string): string[] {
  const inProfiles = () =>
    [
      path.join(os.homedir(), '.nix-profile'),
      `/etc/profiles/per-user/${path.basename(os.homedir())}`,
      '/run/current-system/sw',
    ].map((profile) => path.join(profile, 'bin', path.basename(program)));
  return [
    program.replace(/\/Cellar\/([^/]+)\/[^/]+\//, '/opt/$1/'),
    program.replace(/\/snap\/([^/]+)\/x?\d+\//, '/snap/$1/current/'),
    ...(program.startsWith('/nix/store/') ? inProfiles() : []),
  ].filter((link) => link !== program);
}

/** The Node or Electron that runs Lull, by a path that outlasts an upgrade where there is one. */
export function ownProgram(program = process.execPath): string {
  const leadsThere = (link: string) =>
    fs.existsSync(link) && (!fs.existsSync(program) || fs.realpathSync(link) === program);
  return linksTo(program).find(leadsThere) ?? program;
}
