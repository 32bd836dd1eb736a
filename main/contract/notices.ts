import type { Health } from '../engine/index.js';
import type { Role } from './views.js';

export const CATEGORIES = ['success', 'failure', 'news', 'reminder', 'overdue', 'progress'] as const;
export type Category = (typeof CATEGORIES)[number];

type FixedAction = 'retry' | 'proceed' | 'cancel' | 'snooze' | 'log' | 'reply' | 'choose';
export type NoticeAction = FixedAction | `answer:${string}` | `remedy:${string}`;

export const ACTION_LABELS: Record<FixedAction, string> = {
  retry: 'Retry',
  proceed: 'Go on anyway',
  cancel: 'Cancel',
  snooze: 'Snooze',
  log: 'Open log',
  reply: 'Reply',
  choose: 'Choose…',
};

export const answerIn = (action: string): string | undefined => /^answer:(.*)$/s.exec(action)?.[1];

export const remedyIn = (action: string): string | undefined => /^remedy:(.*)$/.exec(action)?.[1];

/** Something to tell the user. All of its text is plain text. */
export interface Notice {
  /** A notice replaces the one with the same key. */
  key: string;
  category: Category;
  /** Of the category `failure`, though its job succeeded. */
  isWarning?: boolean;
  /** The user has started its run, and waits to hear of it. */
  isAwaited?: boolean;
  /** The trouble that it tells of. It is withdrawn when that is over. */
  health?: Health;
  /** It tells that its job is flapping, and is withdrawn when that has settled. */
  isFlapping?: boolean;
  /** The channel of whose trouble it tells. */
  channel?: string;
  title: string;
  body: string;
  jobId?: number;
  runId?: number;
  /** Where a click leads, instead of the window. Always http(s). */
  url?: string;
  /** An http(s) URL. */
  image?: string;
  fraction?: number;
  /** It is a question. */
  asks?: 'text' | 'choice';
  actions: NoticeAction[];
}

export interface NoticeRecord extends Notice {
  id: number;
  at: string;
  /** Why it did not appear by itself, if it did not. */
  withheld?: 'quiet-hours' | 'category-off' | 'in-view' | 'digest';
}

export interface CategorySettings {
  enabled: boolean;
  urgency: 'low' | 'normal' | 'critical';
  sound: boolean;
  hideDetails: boolean;
}

/** A notice on its way to the screen. */
export interface Toast extends Notice, Pick<CategorySettings, 'urgency' | 'sound'> {
  /** A local copy of `image`. */
  imageFile?: string;
  /** Who sends it. Only the app has a window, and `run-due` is gone before anyone can click. */
  sender: Role;
}

/** Where there are more buttons than fit, one that opens the question takes the place of all its choices. */
export function fittingActions({ actions, sender }: Toast, maxButtons: number): NoticeAction[] {
  if (actions.length <= maxButtons) return actions;
  const others = actions.filter((action) => answerIn(action) === undefined);
  return sender === 'app' ? ['choose', ...others] : others;
}

export interface NotificationBackend {
  name: string;
  /** Whether a notification can be changed without announcing itself again. Progress needs that. */
  updatesInPlace: boolean;
  /** Rejects if it could not be shown. `default` is a click on the notification itself. */
  show(toast: Toast, onAction: (action: NoticeAction | 'default') => void): Promise<void>;
  /** Clicks on what an earlier run of Lull has shown. */
  onEarlierClick?(listener: (notice: Notice, action: NoticeAction | 'default') => void): void;
  dismiss(key: string): void;
  close(): void;
}

export const MAX_TITLE = 150;
export const MAX_BODY = 400;
