import type { Receiver } from '../outbox/outbox.js';
import { type Verdict, recordTry } from '../outbox/rule.js';
import { logged } from '../base/own-log.js';
import { SECOND } from '../base/units.js';
import type { Api, Publisher } from '../contract/methods.js';
import type { Notice, NoticeRecord, NotificationBackend } from '../contract/notices.js';
import type { EngineEvent, Turn } from '../engine/index.js';
import type { SqliteStore } from '../store/store.js';
import { Digest } from './digest.js';
import { LongRuns } from './long-runs.js';
import { DESKTOP, type OwedNotice, asOfNow, noticeOf, owe, owedNotice, owedNotices } from './owed.js';
import { noticeOfCutOff, noticeOfHook, noticeOfReminder, quietFor } from './policy.js';
import { ProgressNotices } from './progress.js';
import { type ToastParts, Toasts } from './toasts.js';

const BATCH_WINDOW_MS = SECOND / 2;
/** This many results, with no such pause between them, are a burst. */
const BURST = { count: 4, pause: 3 * SECOND };
const MAX_RECORDED_AT_ONCE = 100;
const NO_SCREEN = 'it could not be shown';

interface AnnouncerParts extends ToastParts {
  store: Pick<SqliteStore, 'addNotice' | 'notices'>;
  events: Publisher;
  warnings: string[];
}

/** The desktop as a receiver. It decides when and how each notice reaches the screen, and keeps their history. */
export class Announcer implements Receiver {
  private gathered: OwedNotice[] = [];
  private records: (OwedNotice & Pick<NoticeRecord, 'withheld'>)[] = [];
  /** The notices and records that are on their way to the screen or the store. */
  private readonly inHand = new Set<OwedNotice>();
  private burst = { digest: new Digest(), shownKeys: [] as string[], lastAt: -Infinity };
  /** The notices of this turn, by the event that they tell of. */
  private readonly caused = new WeakMap<object, OwedNotice>();
  /** The keys of the owed notices that are on their way to the screen. */
  private readonly underWay = new Set<string>();
  private cancelGathering: (() => void) | undefined;
  private readonly pending = new Set<Promise<boolean>>();
  private readonly toasts: Toasts;
  private readonly progress: ProgressNotices;
  private readonly longRuns: LongRuns;
  private readonly stops: (() => void)[];
  private fault: string | null = null;
  private isClosed = false;

  constructor(
    private readonly parts: AnnouncerParts,
    api: Pick<Api, 'call'>,
    private readonly backend: NotificationBackend,
    fetchImage?: (url: string) => Promise<string | undefined>,
  ) {
    const { engine } = parts;
    this.toasts = new Toasts(parts, api, backend, fetchImage);
    this.progress = new ProgressNotices(engine, {
      updatesInPlace: () => backend.updatesInPlace,
      show: (notice, isUpdate) => {
        // One that is on the screen already must stay true.
        if (!isUpdate && this.reasonToWithhold(notice)) return false;
        this.await(this.toasts.show(notice));
        return true;
      },
      dismiss: (key) => backend.dismiss(key),
    });
    this.longRuns = new LongRuns(engine, (notice) => this.announce({ ...notice, at: engine.clock.now() }));
    this.stops = [
      engine.beforeCommit((turn) => this.storeOwed(turn)),
      engine.listen((event) => this.hear(event)),
    ];
    for (const [index, warning] of parts.warnings.entries()) this.warn(`warning-${index}`, warning);
    // An earlier process has taken the buttons of these with it.
    const open = parts.role === 'run-due' ? [] : engine.store.jobs.asking().map(noticeOfReminder);
    for (const notice of open)
      if (!this.reasonToWithhold(notice) && !owedNotice(engine.store, notice.key))
        this.await(this.toasts.show(notice));
  }

  /** Shows what is still waiting, since the process is about to end. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const stop of this.stops) stop();
    this.progress.close();
    this.longRuns.close();
    this.toasts.close();
    this.flush();
    while (this.pending.size) await Promise.all(this.pending);
    this.backend.close();
  }

  /** A new notice goes to the screen without the outbox's help, so only one that was left behind is to be sent. */
  waitMs(): number {
    return this.parts.engine.store.outbox.keys().some((key) => !this.underWay.has(key)) ? 0 : Infinity;
  }

  async send(): Promise<void> {
    this.showOwed();
    // What could not be noted as shown must not be shown again at once.
    while (this.pending.size)
      if ((await Promise.all(this.pending)).includes(false)) throw new Error('a notification was not noted');
  }

  warn(key: string, body: string): void {
    const notice: Notice = {
      key,
      category: 'failure',
      title: 'Lull needs your attention',
      body,
      actions: [],
    };
    if (key === 'fault') return this.await(this.toasts.show(notice));
    this.deliver([{ ...notice, at: this.parts.engine.clock.now() }], () => this.toasts.show(notice));
    this.record(notice);
    this.flushSoon();
  }

  /** A success is not worth a write to each commit. It is stored only once it is held back. */
  private storeOwed({ effects, now }: Turn): void {
    for (const effect of effects) {
      const notice = noticeOf(effect, this.parts.engine);
      if (!notice) continue;
      this.caused.set(effect, { ...notice, at: now });
      if (notice.category !== 'success') owe(this.parts.engine.store, { ...notice, at: now });
    }
  }

  private hear(event: EngineEvent): void {
    const { engine } = this.parts;
    this.progress.hear(event);
    this.longRuns.hear(event);
    if (event.type === 'clock')
      for (const notice of new Set([...this.gathered, ...this.records, ...this.inHand]))
        notice.at = event.move(notice.at);
    if (event.type === 'reminder') this.announce({ ...noticeOfHook(event), at: engine.clock.now() });
    if (event.type === 'operation' && event.run.stopReason === 'crash')
      this.announce({ ...noticeOfCutOff(event.run), at: engine.clock.now() });
    if (event.type === 'ended' || event.type === 'trouble') this.announce(this.caused.get(event));
    if (event.type === 'turn') this.toasts.withdrawUntrue(event.changed);
    if (event.type !== 'fault') return;
    if (event.message && !this.fault) this.warn('fault', event.message);
    if (!event.message) this.backend.dismiss('fault');
    this.fault = event.message;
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

  private announce(notice: OwedNotice | undefined): void {
    if (!notice) return;
    const withheld = this.reasonToWithhold(notice);
    if (withheld || notice.category === 'reminder') this.record(notice, withheld);
    if (withheld) this.settle([notice], withheld === 'quiet-hours' ? 'held' : 'told');
    else if (notice.category === 'reminder') this.deliver([notice], () => this.toasts.show(notice));
    else {
      this.gathered.push(notice);
      this.underWay.add(notice.key);
    }
    this.flushSoon();
  }

  private flushSoon(): void {
    if (this.isClosed) this.flush();
    else this.cancelGathering ??= this.parts.engine.clock.after(BATCH_WINDOW_MS, () => this.flush());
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
    const saving = engine.submit(() => {
      for (const record of records) store.addNotice({ ...record, at: new Date(record.at).toISOString() });
    });
    this.await(this.holding(records, saving).then(() => events.publish({ type: 'notices' })));
  }

  private holding<T>(notices: OwedNotice[], work: Promise<T>): Promise<T> {
    for (const notice of notices) this.inHand.add(notice);
    return work.finally(() => notices.forEach((notice) => this.inHand.delete(notice)));
  }

  private showGathered(notices: OwedNotice[]): void {
    const now = this.parts.engine.clock.monotonic();
    if (now - this.burst.lastAt > BURST.pause)
      this.burst = { digest: new Digest(), shownKeys: [], lastAt: now };
    const { digest, shownKeys } = this.burst;
    for (const notice of notices) {
      if (!shownKeys.includes(notice.key)) this.burst.lastAt = now;
      digest.add(this.toasts.withoutHiddenDetails(notice));
    }
    const isBurst = digest.size >= BURST.count;
    for (const notice of notices) {
      this.record(notice, isBurst ? 'digest' : undefined);
      if (isBurst) continue;
      shownKeys.push(notice.key);
      this.deliver([notice], () => this.toasts.show(notice));
    }
    if (!isBurst) return;
    for (const key of shownKeys.splice(0)) this.backend.dismiss(key);
    this.deliver(notices, () => this.toasts.showDigest(digest, 'digest'));
  }

  private deliver(notices: OwedNotice[], show: () => Promise<boolean>): void {
    for (const { key } of notices) this.underWay.add(key);
    this.await(
      this.holding(notices, show()).then((isShown) => this.settle(notices, isShown ? 'shown' : 'failed')),
    );
  }

  /** Stores what has become of some notices. `told` ones need no showing. */
  private settle(notices: OwedNotice[], fate: 'shown' | 'told' | 'held' | 'failed'): void {
    const { engine, settings } = this.parts;
    for (const { key } of notices) this.underWay.add(key);
    const saving = engine.submit((turn) => {
      const { store, now } = turn;
      if (fate === 'held' || fate === 'failed') for (const notice of notices) owe(store, notice);
      // One that has taken a notice's place since stays.
      const ids = notices.flatMap(({ key, at }) => {
        const owed = owedNotice(store, key);
        return owed?.at === at ? owed.id : [];
      });
      if (fate === 'told') return store.outbox.remove(ids);
      const isWorthATry = notices.some(({ category }) => category !== 'success');
      const verdicts: Record<typeof fate, Verdict> = {
        shown: { is: 'delivered' },
        held: { is: 'later', until: now + quietFor(settings.current.quietHours, now) },
        failed: isWorthATry
          ? { is: 'away', why: NO_SCREEN, summary: NO_SCREEN }
          : { is: 'later', until: null },
      };
      recordTry(turn, DESKTOP, ids, verdicts[fate]);
    });
    this.await(
      this.holding(notices, saving).finally(() => {
        for (const { key } of notices) this.underWay.delete(key);
        if (engine.store.outbox.count(DESKTOP)) engine.wake();
      }),
    );
  }

  /** Shows what is owed, as things stand now: reminders one by one, and several results as one digest. */
  private showOwed(): void {
    const { engine, store } = this.parts;
    // A crash may have kept them out of the history too.
    const history = store.notices();
    const isRecorded = (notice: OwedNotice) =>
      history.some(
        ({ key, runId, at }) => key === notice.key && runId === notice.runId && Date.parse(at) >= notice.at,
      );
    const groups = { told: [] as OwedNotice[], held: [] as OwedNotice[], results: [] as OwedNotice[] };
    for (const owed of owedNotices(engine.store).filter(({ key }) => !this.underWay.has(key))) {
      const current = asOfNow(owed, engine);
      const notice = { ...owed, ...current };
      const withheld = this.reasonToWithhold(notice);
      if (!current || withheld) groups[current && withheld === 'quiet-hours' ? 'held' : 'told'].push(owed);
      else if (notice.category === 'reminder' || !notice.jobId)
        this.deliver([owed], () => this.toasts.show(notice));
      else groups.results.push(notice);
      if (current && owed.channel && !isRecorded(owed)) this.record(owed, withheld);
    }
    for (const fate of ['told', 'held'] as const) if (groups[fate].length) this.settle(groups[fate], fate);
    const [first, ...others] = groups.results;
    for (const notice of groups.results) if (!isRecorded(notice)) this.record(notice);
    if (this.records.length) this.flush();
    if (!first) return;
    const digest = new Digest();
    for (const notice of groups.results) digest.add(this.toasts.withoutHiddenDetails(notice));
    // One by itself keeps its buttons.
    const isAlone = !others.length && first.category !== 'success';
    this.deliver(groups.results, () =>
      isAlone ? this.toasts.show(first) : this.toasts.showDigest(digest, 'overnight'),
    );
  }

  private record(notice: Notice, withheld?: NoticeRecord['withheld']): void {
    this.records.push({ ...notice, at: this.parts.engine.clock.now(), withheld });
  }

  /** With a store that cannot be written, jobs still run; the engine tells of that. */
  private await(work: Promise<unknown>): void {
    const settled = work
      .then(() => true, logged('keeping track of notifications', false))
      .finally(() => this.pending.delete(settled));
    this.pending.add(settled);
  }
}
