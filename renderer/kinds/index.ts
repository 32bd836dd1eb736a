import { backupView } from './backup/index.js';
import type { KindView } from './kind.js';
import { watchView } from './watch/watch-result.js';

export const KIND_VIEWS: KindView[] = [watchView, backupView];
