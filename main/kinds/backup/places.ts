import { isLoopback } from '../../base/loopback.js';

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

/** What leads the tool to a repository, and opens it. */
export function toolVariables(address: Address, computer: string | undefined): Record<string, string> {
  const { to, password } = address;
  if (address.with === 'restic')
    return {
      RESTIC_REPOSITORY: to,
      RESTIC_PASSWORD: password,
      // These would win over the two above, were they in the user's profile.
      RESTIC_REPOSITORY_FILE: '',
      RESTIC_PASSWORD_FILE: '',
      RESTIC_PASSWORD_COMMAND: '',
    };
  return {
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
