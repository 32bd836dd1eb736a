import { logged } from '../base/own-log.js';
import { SECOND } from '../base/units.js';
import type { Api, Publisher } from '../contract/methods.js';
import {
  type Notice,
  type NoticeAction,
  type NoticeRecord,
  type NotificationBackend,
  answerIn,
} from '../contract/notices.js';
import { presenter } from '../contract/present.js';
import type { Settings } from '../contract/settings.js';
import type { Role } from '../contract/views.js';
import type { Engine, EngineEvent } from '../engine/engine.js';
import type { SqliteStore } from '../store/store.js';
import { LongRuns } from './long-runs.js';
import {
  Digest,
  noticeOfHook,
  noticeOfOverdue,
  noticeOfReminder,
  noticeOfResult,
  quietFor,
} from './policy.js';
import { ProgressNotices } from './progress.js';

/** Results wait this long for company. */
const GATHER = SECOND / 2;
/** This many results, with no such pause between them, are a burst. */
const BURST = { count: 4, pause: 3 * SECOND };
const MAX_RECORDED_AT_ONCE = 100;
export const SNOOZE = '10m';

/** What the app's window does for a notice. */
export interface NoticeWindow {
  /** Whether the focused window shows this job now. */
  isShowing(jobId: number): boolean;
  /** Opens the window at what a notice is about. */
  reveal(notice: Notice, action: NoticeAction | 'default'): void;
  openLink(url: string): void;
}

interface AnnouncerParts {
  engine: Engine;
  store: Pick<SqliteStore, 'addNotice'>;
  events: Publisher;
  settings: { current: Settings };
  role: Role;
  warnings: string[];
  desktop: NoticeWindow | undefined;
}

/** Decides when and how each notice reaches the screen, keeps their history, and answers their buttons. */
export class Announcer {
  private gathered: Notice[] = [];
  private records: Omit<NoticeRecord, 'id'>[] = [];
  private burst = { digest: new Digest(), shownKeys: [] as string[], lastAt: -Infinity };
  private overnight = new Digest();
  private cancelGathering: (() => void) | undefined;
  private cancelMorning: (() => void) | undefined;
  private readonly showing = new Set<Promise<unknown>>();
  private readonly progress: ProgressNotices;
  private readonly longRuns: LongRuns;
  private readonly unlisten: () => void;
  /** The jobs whose questions are on the screen. */
  private readonly asking = new Map<number, string>();
  private fault: string | null = null;

  constructor(
    private readonly parts: AnnouncerParts,
    private readonly api: Pick<Api, 'call'>,
    private readonly backend: NotificationBackend,
    private readonly fetchImage?: (url: string) => Promise<string | undefined>,
  ) {
    this.progress = new ProgressNotices(parts.engine, {
      updatesInPlace: () => backend.updatesInPlace,
      show: (notice) => void (this.reasonToWithhold(notice) ?? this.show(notice)),
      dismiss: (key) => backend.dismiss(key),
    });
    this.longRuns = new LongRuns(parts.engine, (notice) => this.announce(notice));
    backend.onEarlierClick?.((notice, action) => this.answer(notice, action));
    this.unlisten = parts.engine.listen((event) => this.hear(event));
    for (const [index, warning] of parts.warnings.entries()) this.warn(`warning-${index}`, warning);
    // An earlier process has taken the buttons of these with it.
    const open = parts.role === 'run-due' ? [] : parts.engine.store.jobs.asking().map(noticeOfReminder);
    for (const notice of open) if (!this.reasonToWithhold(notice)) this.show(notice);
  }

  /** Shows what is still waiting, since the process is about to end. */
  async close(): Promise<void> {
    this.unlisten();
    this.cancelMorning?.();
    this.progress.close();
    this.longRuns.close();
    this.flush();
    await Promise.all(this.showing);
    this.backend.close();
  }

  private hear(event: EngineEvent): void {
    const { engine } = this.parts;
    this.progress.hear(event);
    this.longRuns.hear(event);
    if (event.type === 'turn') this.dismissAnswered();
    if (event.type === 'reminder') this.announce(noticeOfHook(event));
    if (event.type === 'ended') this.announce(noticeOfResult(event));
    if (event.type === 'overdue')
      this.announce(noticeOfOverdue(event.job, presenter(engine)(event.job).reason, engine.clock.now()));
    if (event.type !== 'fault') return;
    if (event.message && !this.fault) this.warn('fault', event.message);
    if (!event.message) this.backend.dismiss('fault');
    this.fault = event.message;
  }

  private dismissAnswered(): void {
    for (const [id, key] of this.asking) {
      if (this.parts.engine.store.jobs.get(id)?.state.is === 'asking') continue;
      this.asking.delete(id);
      this.backend.dismiss(key);
    }
  }

  warn(key: string, body: string): void {
    const notice: Notice = {
      key,
      category: 'failure',
      title: 'Lull needs your attention',
      body,
      actions: [],
    };
    this.show(notice);
    if (key === 'fault') return;
    this.record(notice);
    this.flushSoon();
  }

  private reasonToWithhold({ category, jobId }: Notice): NoticeRecord['withheld'] {
    const { settings, desktop, engine } = this.parts;
    const { enabled, urgency } = settings.current.notifications[category];
    if (!enabled) return 'category-off';
    if (category === 'reminder') return undefined;
    if (jobId !== undefined && category !== 'overdue' && desktop?.isShowing(jobId)) return 'in-view';
    return urgency !== 'critical' && quietFor(settings.current.quietHours, engine.clock.now())
      ? 'quiet-hours'
      : undefined;
  }

  private announce(notice: Notice | null): void {
    if (!notice) return;
    const withheld = this.reasonToWithhold(notice);
    if (withheld === 'quiet-hours') this.keepForMorning(notice);
    if (withheld || notice.category === 'reminder') this.record(notice, withheld);
    else this.gathered.push(notice);
    if (!withheld && notice.category === 'reminder') this.show(notice);
    this.flushSoon();
  }

  private flushSoon(): void {
    this.cancelGathering ??= this.parts.engine.clock.after(GATHER, () => this.flush());
  }

  private flush(): void {
    const { engine, store, events } = this.parts;
    this.cancelGathering?.();
    this.cancelGathering = undefined;
    // One job that runs again and again replaces its own notice; a burst is made of different jobs.
    const notices = [...new Map(this.gathered.map((notice) => [notice.key, notice])).values()];
    this.gathered = [];
    if (notices.length) this.showGathered(notices);

    const records = this.records.splice(0).slice(-MAX_RECORDED_AT_ONCE);
    if (!records.length) return;
    const saving = engine.submit(() => records.forEach((record) => store.addNotice(record)));
    this.await(saving.then(() => events.publish({ type: 'notices' })));
  }

  private showGathered(notices: Notice[]): void {
    const now = this.parts.engine.clock.monotonic();
    if (now - this.burst.lastAt > BURST.pause)
      this.burst = { digest: new Digest(), shownKeys: [], lastAt: now };
    const { digest, shownKeys } = this.burst;
    for (const notice of notices.filter(({ key }) => !shownKeys.includes(key))) {
      this.burst.lastAt = now;
      digest.add(this.withoutHiddenDetails(notice));
    }
    const isBurst = digest.size >= BURST.count;
    for (const notice of notices) {
      this.record(notice, isBurst ? 'digest' : undefined);
      if (isBurst) continue;
      shownKeys.push(notice.key);
      this.show(notice);
    }
    if (!isBurst) return;
    for (const key of shownKeys.splice(0)) this.backend.dismiss(key);
    this.present(digest.notice());
  }

  /** What quiet hours held back comes as one digest when they end. */
  private keepForMorning(notice: Notice): void {
    const { engine, settings } = this.parts;
    this.overnight.add(this.withoutHiddenDetails(notice));
    const check = () => {
      const left = quietFor(settings.current.quietHours, engine.clock.now());
      // Looks again each minute: timers stand still while the machine sleeps.
      this.cancelMorning = left ? engine.clock.after(Math.min(left, 60 * SECOND), check) : undefined;
      if (left) return;
      this.present({ ...this.overnight.notice(), key: 'overnight' });
      this.overnight = new Digest();
    };
    if (!this.cancelMorning) check();
  }

  private record(notice: Notice, withheld?: NoticeRecord['withheld']): void {
    this.records.push({ ...notice, at: new Date(this.parts.engine.clock.now()).toISOString(), withheld });
  }

  private withoutHiddenDetails(notice: Notice): Notice {
    if (!this.parts.settings.current.notifications[notice.category].hideDetails) return notice;
    const titles = {
      success: 'A job succeeded',
      failure: 'A job failed',
      news: 'A watcher has news',
      reminder: 'A reminder',
      overdue: 'A job is overdue',
      progress: 'A job is running',
    };
    return {
      ...notice,
      title: notice.isWarning ? 'A job has a warning' : titles[notice.category],
      body: 'Open Lull for the details',
      image: undefined,
      actions: notice.actions.filter((action) => answerIn(action) === undefined),
    };
  }

  private show(notice: Notice): void {
    this.present(this.withoutHiddenDetails(notice));
  }

  private present(notice: Notice): void {
    const { settings, role, desktop, engine } = this.parts;
    const { urgency, sound } = settings.current.notifications[notice.category];
    const silent = quietFor(settings.current.quietHours, engine.clock.now()) > 0;
    // `run-due` is gone before anyone could press a button, and only the app has a window for a log or a reply.
    const actions =
      role === 'run-due'
        ? []
        : notice.actions.filter((action) => desktop ?? (action !== 'log' && action !== 'reply'));
    const asker = notice.asks && engine.store.jobs.get(notice.jobId ?? 0);
    if (asker) this.asking.set(asker.id, notice.key);
    const body = asker && !desktop ? `${notice.body}\nAnswer with: lull reply ${asker.id} TEXT` : notice.body;
    const send = (imageFile?: string) =>
      this.backend.show(
        {
          ...notice,
          body,
          asks: role === 'run-due' ? undefined : notice.asks,
          actions,
          urgency,
          sound: sound && !silent,
          imageFile,
        },
        (action) => this.answer(notice, action),
      );
    this.await(
      notice.image && this.fetchImage ? this.fetchImage(notice.image).then(send, () => send()) : send(),
    );
  }

  /** With no notification daemon, or a store that cannot be written, jobs still run; `doctor` tells of both. */
  private await(work: Promise<unknown>): void {
    const settled = work.catch(logged('announcing')).finally(() => this.showing.delete(settled));
    this.showing.add(settled);
  }

  private answer(notice: Notice, action: NoticeAction | 'default'): void {
    const { desktop } = this.parts;
    const ids = [notice.jobId ?? 0];
    const text = answerIn(action);
    if (text !== undefined) this.await(this.api.call('jobs.reply', { job: notice.jobId ?? 0, text }));
    else if (action === 'retry') this.await(this.api.call('jobs.run', { ids }));
    else if (action === 'cancel') this.await(this.api.call('jobs.cancel', { ids, runOnly: true }));
    else if (action === 'snooze') this.await(this.api.call('jobs.snooze', { ids, until: SNOOZE }));
    else if (action === 'default' && notice.url && !notice.asks) desktop?.openLink(notice.url);
    else desktop?.reveal(notice, action);
  }
}
