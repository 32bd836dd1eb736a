import type { QueueView } from '../contract/views.js';

/** "3 of 20 done, 1 failed". */
export function describeCounts({ all, succeeded, failed, cancelled, paused }: QueueView['counts']): string {
  const others = Object.entries({ failed, cancelled, paused }).flatMap(([word, count]) =>
    count ? `${count} ${word}` : [],
  );
  return [`${succeeded} of ${all} done`, ...others].join(', ');
}
