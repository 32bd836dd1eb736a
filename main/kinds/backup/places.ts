import { isLoopback } from '../../base/loopback.js';
import type { ToolSurroundings } from '../kind.js';

export const BACKUP_TOOLS = ['restic', 'borg'] as const;
export type BackupTool = (typeof BACKUP_TOOLS)[number];

/** As restic and borg write a place on a server. One letter would be a Windows drive. */
export const isRemote = (place: string): boolean => /^([\w@.-]{2,}:|\$\{secret:)/.test(place);

/** The tool that writes a server's place in this way. */
export const toolOfRemote = (place: string): BackupTool =>
  /^(sftp|rest|s3|b2|azure|gs|swift|rclone):/.test(place) ? 'restic' : 'borg';

export const needsNetwork = (place: string): boolean =>
  isRemote(place) && !isLoopback(place.replace(/^(rest|s3):/, ''));

export interface Address {
  with: BackupTool;
  /** An absolute path, or a place on a server. */
  to: string;
  password: string;
}

/** borg would fill in what stands between braces. */
export const plainForBorg = (text: string): string => text.replace(/[{}]/g, '$&$&');

/** With these, Lull answers ssh's questions: for the login's password, and whether a host key is the right one. */
export const SSH_PASSWORD = 'LULL_SSH_PASSWORD';
export const SSH_HOST_KEY = 'LULL_SSH_HOST_KEY';

export const askpassIn = (resources: string) => ({
  SSH_ASKPASS: `${resources}/askpass`,
  SSH_ASKPASS_REQUIRE: 'force',
});

const sshVariables = ({ env = {}, resources }: ToolSurroundings) =>
  env[SSH_PASSWORD] || env[SSH_HOST_KEY] ? askpassIn(resources) : undefined;

/** What leads the tool to a repository, and opens it. */
export function toolVariables(address: Address, around: ToolSurroundings): Record<string, string> {
  const { to, password } = address;
  const { computer } = around;
  if (address.with === 'restic')
    return {
      ...sshVariables(around),
      RESTIC_REPOSITORY: to,
      RESTIC_PASSWORD: password,
      // These would win over the two above, were they in the user's profile.
      RESTIC_REPOSITORY_FILE: '',
      RESTIC_PASSWORD_FILE: '',
      RESTIC_PASSWORD_COMMAND: '',
    };
  return {
    ...sshVariables(around),
    // Its files can be read. A run refuses to add to it.
    BORG_UNKNOWN_UNENCRYPTED_REPO_ACCESS_IS_OK: 'yes',
    BORG_REPO: plainForBorg(to),
    BORG_PASSPHRASE: password,
    // A disk may be mounted elsewhere. Lull knows the repository by its id.
    BORG_RELOCATED_REPO_ACCESS_IS_OK: 'yes',
    // borg clears a dead lock only of its own host, which it tells by a name and an address that a laptop may change.
    ...(computer && { BORG_HOST_ID: `lull${computer.replace(/\W/g, '').slice(-12)}` }),
  };
}

/** What the recipe leaves out besides what the user chooses. */
export const USUAL_EXCLUDE = ['caches', 'trash'];
