import type { FieldError } from '../../base/errors.js';
import { toolCalledBy } from '../../catalog/tools/index.js';
import type { JobSpec } from '../../engine/spec.js';

/** Where people mount disks, which may be there just now. */
const MOUNT_PLACES = /^\/(mnt|media|run\/media|Volumes|srv|backups?|nas)(\/|$)/;

/** What a job that looks like a backup has probably left out. */
export function warningsOfBackup(
  { command, tool, needs, backup }: JobSpec,
  emptyFolders: string[],
): FieldError[] {
  const called = tool ? undefined : toolCalledBy(command);
  const place = needs?.mounted ? undefined : needs?.path;
  const isMountPoint =
    place !== undefined &&
    (MOUNT_PLACES.test(place)
      ? place.split('/').filter(Boolean).length <= (place.includes('media') ? 4 : 2)
      : emptyFolders.includes(place));
  return [
    ...(backup && !backup.password.includes('${secret:')
      ? [
          {
            path: ['backup', 'password'],
            message:
              'stands in the job, where an export shows it; write ${secret:NAME}, and run: lull secret set NAME',
          },
        ]
      : []),
    ...(called
      ? [
          {
            path: ['command'],
            message: `calls ${called}; with "tool: ${called}", Lull knows its warnings, and the errors that no retry mends`,
          },
        ]
      : []),
    ...(isMountPoint
      ? [
          {
            path: ['needs', 'path'],
            message: `also holds while ${place} is an empty folder; to wait for a disk there, write "mounted" instead`,
          },
        ]
      : []),
  ];
}
