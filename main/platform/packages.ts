/* How each system installs the programs that Lull's recipes use. */

const COMMANDS = {
  apt: 'sudo apt install',
  dnf: 'sudo dnf install',
  pacman: 'sudo pacman -S',
  zypper: 'sudo zypper install',
  apk: 'sudo apk add',
  brew: 'brew install',
  winget: 'winget install',
};
export type PackageManager = keyof typeof COMMANDS;

/** By program: its usual package, and those that are named otherwise. Null where there is none. */
const PACKAGES = new Map<string, { usual: string } & { [K in PackageManager]?: string | null }>([
  ['restic', { usual: 'restic', winget: 'restic.restic' }],
  ['borg', { usual: 'borgbackup', pacman: 'borg', winget: null }],
  ['rclone', { usual: 'rclone', winget: 'Rclone.Rclone' }],
  ['rsync', { usual: 'rsync', winget: null }],
  ['git', { usual: 'git', winget: 'Git.Git' }],
]);

export function installWith(manager: PackageManager, program: string): string | undefined {
  const names = PACKAGES.get(program);
  if (!names || names[manager] === null) return undefined;
  return `${COMMANDS[manager]} ${names[manager] ?? names.usual}`;
}
