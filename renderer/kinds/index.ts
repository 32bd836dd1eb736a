import type { JobView } from '../../main/contract/views.js';
import { backupView } from './backup/index.js';
import type { About, KindView } from './kind.js';
import { watchView } from './watch/watch-result.js';

export const KIND_VIEWS: KindView[] = [watchView, backupView];

export const KIND_STARTERS = KIND_VIEWS.flatMap(({ starter }) => starter ?? []);

export function doKindAction(action: string, job: JobView, about: About = {}): void {
  for (const { actions } of KIND_VIEWS) actions?.[action]?.(job, about);
}
