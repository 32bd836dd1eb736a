import type { JobView } from '../../main/contract/views.js';
import { backupView } from './backup/index.js';
import type { KindView } from './kind.js';
import { watchView } from './watch/watch-result.js';

export const KIND_VIEWS: KindView[] = [watchView, backupView];

export const KIND_STARTERS = KIND_VIEWS.flatMap(({ starter }) => starter ?? []);

export function doKindAction(action: string, job: JobView, step?: string): void {
  for (const { actions } of KIND_VIEWS) actions?.[action]?.(job, step);
}
