import type { NotificationBackend } from '../contract/notices.js';
import type { Desktop } from '../host/services.js';
import { FreedesktopNotifications } from './freedesktop.js';
import { nodeNotifier } from './node-notifier.js';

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
        (tried, next) => tried.catch(() => next.show(toast, onAction)),
        first.show(toast, onAction),
      );
    },
    dismiss: (key) => all.forEach((backend) => backend.dismiss(key)),
    close: () => all.forEach((backend) => backend.close()),
  };
}

export function chooseBackend(desktop: Desktop | undefined): NotificationBackend {
  // Electron's would use the same bus, and blocks the whole app while it waits for a daemon that is not there.
  if (process.platform === 'linux') return withFallbacks(new FreedesktopNotifications(), nodeNotifier);
  return desktop ? withFallbacks(desktop.notifications, nodeNotifier) : nodeNotifier;
}
