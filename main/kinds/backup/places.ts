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
