import { useEffect, useRef } from 'preact/hooks';
import type { JobView, NewsView } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { dayAndTime } from '../lib/format.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Card, Link } from '../ui/controls.js';

/** Of what had been read before the page was opened. */
const EARLIER = 5;

/** Marks the news as read once the user can see it. A page that was left open is read when its window is next used. */
function useReading({ id: job, unread: count }: JobView, news: NewsView[]): void {
  const wasOpenedForIt = useRef(count > 0);
  const upTo = news.find(({ unread }) => unread)?.id;
  useEffect(() => {
    if (upTo === undefined) return undefined;
    const read = () => attempt(call('news.read', { job, upTo }));
    if (wasOpenedForIt.current || document.hasFocus()) read();
    else addEventListener('focus', read, { once: true });
    wasOpenedForIt.current = false;
    return () => removeEventListener('focus', read);
  }, [job, upTo]);
}

export function NewsCard({ job, now }: { job: JobView; now: number }) {
  const news =
    useLive(async () => (await call('news.list', { job: job.id })).news, [job.id, job.unread], { on: [] })
      .value ?? [];
  // It stays marked for as long as the page is open.
  const fresh = useRef(new Set<number>()).current;
  for (const { id, unread } of news) if (unread) fresh.add(id);
  useReading(job, news);
  const shown = news.filter(({ id }, index) => fresh.has(id) || index < fresh.size + EARLIER);
  if (!shown.length) return null;
  return (
    <Card title="News" aside={fresh.size > 0 && `${fresh.size} new`}>
      <ul class="news" aria-label="News" tabIndex={0}>
        {shown.map(({ id, at, text, url }) => (
          <li key={id}>
            <p class="row muted">
              {dayAndTime(at, now)}
              {fresh.has(id) && <span class="tag">new</span>}
            </p>
            {url ? <Link url={url}>{text || url}</Link> : <pre>{text}</pre>}
          </li>
        ))}
      </ul>
    </Card>
  );
}
