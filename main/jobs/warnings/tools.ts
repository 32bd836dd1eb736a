import type { FieldError } from '../../base/errors.js';
import { toolCalledBy } from '../../catalog/tools/index.js';
import { describeDuration } from '../../base/units.js';
import { type JobSpec, pauseLimitOf, toolPauseLimitOf } from '../../engine/index.js';

/** Where people mount disks, which may be there just now. */
const MOUNT_PLACES = /^\/(mnt|media|run\/media|Volumes|srv|backups?|nas)(\/|$)/;

/** Whether a `needs.path` is probably the place of a disk. */
function isMountPoint(place: string, emptyFolders: string[]): boolean {
  if (!MOUNT_PLACES.test(place)) return emptyFolders.includes(place);
  return place.split('/').filter(Boolean).length <= (place.includes('media') ? 4 : 2);
}

/** What a command that copies files has probably left out. */
export function warningsOfTools(spec: JobSpec, emptyFolders: string[]): FieldError[] {
  const { command, tool, needs } = spec;
  const warnings: FieldError[] = [];
  const called = tool ? undefined : toolCalledBy(command);
  if (called)
    warnings.push({
      path: ['command'],
      message: `calls ${called}; with "tool: ${called}", Lull knows its warnings, and the errors that no retry mends`,
    });
  if (pauseLimitOf(spec) > toolPauseLimitOf(spec))
    warnings.push({
      path: ['pauseLimit'],
      message: `its backup tool holds a lock, which may go stale or keep others out; leave the key out for ${describeDuration(toolPauseLimitOf(spec))}`,
    });
  const place = needs?.mounted ? undefined : needs?.path;
  if (place !== undefined && isMountPoint(place, emptyFolders))
    warnings.push({
      path: ['needs', 'path'],
      message: `also holds while ${place} is an empty folder; to wait for a disk there, write "mounted" instead`,
    });
  return warnings;
}
