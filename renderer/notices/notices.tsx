import { useState } from 'preact/hooks';
import { type Category, type NoticeRecord, remedyIn } from '../../main/contract/notices.js';
import { plainTitleOf } from '../../main/words/actions.js';
import { runNow, snoozeItems } from '../job/actions.js';
import { call } from '../lib/bridge.js';
import { dayAndTime } from '../lib/format.js';
import { go, openJob } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button, Empty, Failure, Link } from '../ui/controls.js';
import { Menu } from '../ui/menu.js';
import { type Look, STATES, StateIcon } from '../ui/state.js';

const PAGE = 50;

export const CATEGORY_LOOKS: Record<Category, Look> = {
  failure: { ...STATES.failed, word: 'Failures' },
  success: { ...STATES.succeeded, word: 'Successes' },
  overdue: { icon: 'warning', tone: 'held', word: 'Overdue jobs' },
  news: { icon: 'watch', tone: 'busy', word: 'News' },
  reminder: { icon: 'bell', tone: 'busy', word: 'Reminders' },
  progress: { ...STATES.running, word: 'Progress' },
};

const WITHHELD = {
  'quiet-hours': 'Held for quiet hours',
  'category-off': 'Not shown: switched off',
  'in-view': 'Seen in the window',
  digest: 'Part of a digest',
};

function NoticeRow({ notice }: { notice: NoticeRecord }) {
  const { title, body, url, jobId: id, runId, actions, withheld } = notice;
  const hasLog = actions.includes('log');
  return (
    <li class="notice">
      <StateIcon look={CATEGORY_LOOKS[notice.category]} />
      <div class="grow">
        <strong>
          <Link url={url}>{title}</Link>
        </strong>
        <p>
          <bdi>{body}</bdi>
        </p>
        <p class="muted small">
          {[dayAndTime(notice.at), withheld && WITHHELD[withheld]].filter(Boolean).join(' · ')}
        </p>
      </div>
      {id !== undefined && (
        <div class="row">
          {actions
            .flatMap((action) => remedyIn(action) ?? [])
            .map((remedy) => (
              <Button onClick={() => go({ screen: 'job', id, remedy })}>{plainTitleOf(remedy)}</Button>
            ))}
          {actions.includes('retry') && <Button onClick={() => runNow({ id })}>Retry</Button>}
          {actions.includes('snooze') && <Menu items={snoozeItems([id], false)}>Snooze</Menu>}
          <Button onClick={() => openJob(id, hasLog ? runId : undefined)}>
            {hasLog ? 'Open log' : 'Open job'}
          </Button>
        </div>
      )}
    </li>
  );
}

export function Notices() {
  const [limit, setLimit] = useState(PAGE);
  const { value, error } = useLive(() => call('notices.list', { limit: limit + 1 }), [limit], {
    on: ['notices'],
  });
  const notices = value?.notices ?? [];
  return (
    <>
      <div class="toolbar ruled">
        <h1 class="grow">Notifications</h1>
        <Button disabled={!notices.length} onClick={() => attempt(call('notices.clear', {}))}>
          Clear the history
        </Button>
      </div>
      <Failure error={error} />
      {value && !notices.length && (
        <Empty title="No notifications yet">All that Lull announces, or holds back, is listed here.</Empty>
      )}
      <div class="scroll">
        <ul aria-label="Notification history">
          {notices.slice(0, limit).map((notice) => (
            <NoticeRow key={notice.id} notice={notice} />
          ))}
        </ul>
        {notices.length > limit && (
          <div class="empty">
            <Button onClick={() => setLimit(limit + PAGE)}>Show older</Button>
          </div>
        )}
      </div>
    </>
  );
}
