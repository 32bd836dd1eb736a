import { logError } from '../base/own-log.js';
import type { NotificationBackend } from '../contract/notices.js';
import type { Finding } from '../contract/views.js';

/** What a person sees of Lull outside its window. */
export interface Screen {
  /** `native` is Electron's, where the app runs. */
  notifications(native: NotificationBackend | undefined): NotificationBackend;
  checkNotifications(): Promise<Finding>;
  hasTray(): Promise<boolean>;
  /** Removes what Lull has told the system of itself in order to show notifications. */
  unregister?(): Promise<unknown>;
  /** Calls back once, as soon as there is a tray. */
  whenTrayComes?(listener: () => void): void;
}

/** Tries each back end in turn until one has shown the notification. */
export function withFallbacks(
  first: NotificationBackend,
  ...rest: NotificationBackend[]
): NotificationBackend {
  const all = [first, ...rest];
  return {
    name: all.map(({ name }) => name).join(', then '),
    updatesInPlace: first.updatesInPlace,
    show(toast, onAction) {
      // Progress that a fallback cannot update would pop up anew each second.
      const fallbacks = toast.category === 'progress' ? [] : rest;
      return fallbacks.reduce(
        (tried, next) =>
          tried.catch((error: unknown) => {
            logError(`showing a notification, before trying ${next.name}`, error);
            return next.show(toast, onAction);
          }),
        first.show(toast, onAction),
      );
    },
    onEarlierClick: (listener) => first.onEarlierClick?.(listener),
    dismiss: (key) => all.forEach((backend) => backend.dismiss(key)),
    close: () => all.forEach((backend) => backend.close()),
  };
}

/** For a system that always has a tray, and keeps to itself whether notifications are allowed. `allow` says where. */
export const standardScreen = (
  allow: string,
  ...[helper, ...others]: [NotificationBackend, ...NotificationBackend[]]
): Screen => ({
  notifications: (native) =>
    native ? withFallbacks(native, helper, ...others) : withFallbacks(helper, ...others),
  checkNotifications: () =>
    Promise.resolve({
      status: 'ok',
      detail: `the system does not tell whether they are allowed; if none appear, allow ${allow}`,
    }),
  hasTray: () => Promise.resolve(true),
});
