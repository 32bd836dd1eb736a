import type { JobView } from '../../main/contract/views.js';
import { backupView } from './backup/index.js';
import type { About, KindView } from './kind.js';
import { watchView } from './watch/watch-result.js';
import type { WorkKind } from '../../main/kinds/index.js';
import { DestinationFields } from './backup/destination-fields.js';

export const KIND_VIEWS: KindView[] = [watchView, backupView];

/** For the input of a kind whose control is `own`. */
export const OWN_FIELDS: Partial<Record<WorkKind, typeof DestinationFields>> = { backup: DestinationFields };

export const KIND_STARTERS = KIND_VIEWS.flatMap(({ starter }) => starter ?? []);

export function doKindAction(action: string, job: JobView, about: About = {}): void {
  for (const { actions } of KIND_VIEWS) actions?.[action]?.(job, about);
}
