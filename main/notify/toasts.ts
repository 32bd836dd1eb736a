import { messageOf } from '../base/errors.js';
import { logError, logged } from '../base/own-log.js';
import type { Api } from '../contract/methods.js';
import {
  type Notice,
  type NoticeAction,
  type NotificationBackend,
  answerIn,
  remedyIn,
} from '../contract/notices.js';
import type { Settings } from '../contract/settings.js';
import type { Role } from '../contract/views.js';
import type { Engine, GeneralAction } from '../engine/index.js';
import { presenter } from '../views/present.js';
import type { Digest } from './digest.js';
import { isStillTrue } from './owed.js';
import { quietFor } from './policy.js';
import { Retries } from './retries.js';

export const SNOOZE = '10m';

/** What the app's window does for a notice. */
export interface NoticeWindow {
  /** Whether the focused window shows this job now. */
  isShowing(jobId: number): boolean;
  /** Opens the window at what a notice is about. */
  reveal(notice: Notice, action: NoticeAction | 'default'): void;
  openLink(url: string): void;
}

export interface ToastParts {
  engine: Engine;
  settings: { current: Settings };
  role: Role;
  desktop: NoticeWindow | undefined;
}

const BARE_TITLES = {
  success: 'A job succeeded',
  failure: 'A job failed',
  news: 'A job has news',
  reminder: 'A reminder',
  overdue: 'A job is overdue',
  progress: 'A job is running',
};

function bareTitleOf({ isWarning, actions, category, channel }: Notice): string {
  if (channel) return 'Alerts do not arrive';
  if (isWarning) return 'A job has a warning';
  return actions.includes('proceed') ? 'A job is paused' : BARE_TITLES[category];
}

/** The action of the job that a button stands for. The rest are remedies and answers. */
const JOB_ACTIONS: Partial<Record<NoticeAction, GeneralAction>> = {
  retry: 'run',
  proceed: 'run-anyway',
  cancel: 'cancel-run',
  snooze: 'snooze',
  log: 'log',
};

/** Puts notices on the screen, answers their buttons, and withdraws those that are no longer true. */
export class Toasts {
  /** By job: the question or the trouble that is on the screen. */
  private readonly standing = new Map<number, Notice>();
  /** By key: the troubles that the digests and the notices of channels on the screen tell of. */
  private readonly troubles = new Map<string, Notice[]>();
  private readonly retries: Retries;

  constructor(
    private readonly parts: ToastParts,
    private readonly api: Pick<Api, 'call'>,
    private readonly backend: NotificationBackend,
    private readonly fetchImage?: (url: string) => Promise<string | undefined>,
  ) {
    this.retries = new Retries(parts.engine, {
      show: (notice) => this.respond(notice, 'A job is waiting to run'),
      dismiss: (key) => backend.dismiss(key),
    });
    backend.onEarlierClick?.((notice, action) => this.answer(notice, action));
  }

  withoutHiddenDetails(notice: Notice, bareTitle?: string): Notice {
    if (!this.parts.settings.current.notifications[notice.category].hideDetails) return notice;
    return {
      ...notice,
      title: bareTitle ?? bareTitleOf(notice),
      body: 'Open Lull for the details',
      image: undefined,
      actions: notice.actions.filter((action) => answerIn(action) === undefined),
    };
  }

  /** Says whether it has reached the screen. */
  show(notice: Notice): Promise<boolean> {
    return this.showAsItIs(this.withoutHiddenDetails(notice));
  }

  showDigest(digest: Digest, key: string): Promise<boolean> {
    // News stay true, so a digest that has any stays too.
    const troubles = digest.parts.filter(({ category }) => category !== 'success');
    if (troubles.length) this.troubles.set(key, troubles);
    else this.troubles.delete(key);
    return this.showAsItIs({ ...digest.notice(), key });
  }

  private showAsItIs(notice: Notice, isSilent = false): Promise<boolean> {
    const { settings, role, desktop, engine } = this.parts;
    const { jobId, asks, health } = notice;
    const { urgency, sound } = settings.current.notifications[notice.category];
    const silent = isSilent || quietFor(settings.current.quietHours, engine.clock.now()) > 0;
    // `run-due` is gone before anyone could press a button.
    const actions = role === 'run-due' ? [] : this.offeredOf(notice);
    if (notice.channel) this.troubles.set(notice.key, [notice]);
    if (jobId && (asks ?? health ?? notice.isFlapping)) this.standing.set(jobId, notice);
    else if (jobId && this.standing.get(jobId)?.key === notice.key) this.standing.delete(jobId);
    const body = asks && !desktop ? `${notice.body}\nAnswer with: lull reply ${jobId} TEXT` : notice.body;
    const toast = {
      ...notice,
      body,
      asks: role === 'run-due' ? undefined : asks,
      actions,
      // GNOME gives one of low urgency no banner.
      urgency: notice.isAwaited && urgency === 'low' ? 'normal' : urgency,
      sender: role,
      sound: sound && !silent,
    };
    const send = (imageFile?: string) =>
      this.backend.show({ ...toast, imageFile }, (action) => this.answer(notice, action));
    const sent =
      notice.image && this.fetchImage ? this.fetchImage(notice.image).then(send, () => send()) : send();
    // With no notification daemon jobs still run, and `doctor` tells of it.
    return sent.then(() => true, logged('showing a notification', false));
  }

  /** The buttons of a notice that its job offers now. Only the app has a window for a log, a reply or a remedy. */
  private offeredOf({ actions, jobId = 0 }: Notice): NoticeAction[] {
    const { engine, desktop } = this.parts;
    const job = actions.length ? engine.store.jobs.get(jobId) : undefined;
    const offered = job ? presenter(engine, true)(job).actions : [];
    return actions.filter((action) => {
      const needsWindow = action === 'log' || action === 'reply' || remedyIn(action) !== undefined;
      if (needsWindow && !desktop) return false;
      return jobId === 0 || offered.includes(JOB_ACTIONS[action] ?? remedyIn(action) ?? 'answer');
    });
  }

  withdrawUntrue(changed: number[]): void {
    const { engine } = this.parts;
    this.retries.update();
    for (const id of this.standing.size ? changed : []) {
      const notice = this.standing.get(id);
      if (!notice || isStillTrue(notice, engine)) continue;
      this.standing.delete(id);
      this.backend.dismiss(notice.key);
    }
    for (const [key, troubles] of this.troubles) {
      const left = troubles.filter(
        (one) => (one.jobId && !changed.includes(one.jobId)) || isStillTrue(one, engine),
      );
      if (left.length) this.troubles.set(key, left);
      else if (this.troubles.delete(key)) this.backend.dismiss(key);
    }
  }

  close(): void {
    this.retries.close();
  }

  /** What comes of a click needs no sound, and is not held back: the user is there. */
  private respond(notice: Notice, bareTitle: string): void {
    void this.showAsItIs(this.withoutHiddenDetails(notice, bareTitle), true);
  }

  private answer(notice: Notice, action: NoticeAction | 'default'): void {
    const { api } = this;
    const { desktop } = this.parts;
    const ids = [notice.jobId ?? 0];
    const text = answerIn(action);
    const failed = (error: unknown) => {
      logError("answering a notification's button", error);
      const title = 'Lull could not do that';
      this.respond(
        { key: 'refused', category: 'failure', title, body: messageOf(error), actions: [] },
        title,
      );
    };
    const isGone = notice.jobId && !this.parts.engine.store.jobs.get(notice.jobId);
    if (isGone && !(action === 'default' && notice.url)) failed(new Error('That job has been deleted'));
    else if (text !== undefined) api.call('jobs.reply', { job: notice.jobId ?? 0, text }).catch(failed);
    else if (action === 'retry')
      this.retries.follow(notice, () => api.call('jobs.run', { ids })).catch(failed);
    else if (action === 'proceed') api.call('jobs.run', { ids, force: true }).catch(failed);
    else if (action === 'cancel') api.call('jobs.cancel', { ids, runOnly: true }).catch(failed);
    else if (action === 'snooze') api.call('jobs.snooze', { ids, until: SNOOZE }).catch(failed);
    else if (action === 'default' && notice.url && !notice.asks) {
      desktop?.openLink(notice.url);
      if (notice.category === 'news' && notice.runId)
        api.call('news.read', { runId: notice.runId }).catch(failed);
    } else desktop?.reveal(notice, action);
  }
}
