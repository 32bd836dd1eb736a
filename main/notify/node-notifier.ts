import { packagePath } from '../base/paths.js';
import { escapeMarkup, tidy } from '../base/text.js';
import { MAX_BODY, MAX_TITLE, type NotificationBackend, type Toast } from '../contract/notices.js';

export const APP_ID = 'app.lull.Lull';
/** On macOS and Windows the helper reports back only when the notification has gone; a failure comes at once. */
const FAILURE_WAIT_MS = 2000;
const WORD_JOINER = '\u2060';

/** The helpers take text as arguments, so text that looks like an option gets an invisible first character. */
const notAnOption = (text: string): string => (/^[-[({<"']/.test(text) ? WORD_JOINER + text : text);

export function notifierOptions(toast: Toast, platform: NodeJS.Platform) {
  const [title, body] = [tidy(toast.title, MAX_TITLE), tidy(toast.body, MAX_BODY) || ' '];
  const icon = toast.imageFile ?? packagePath('resources', 'icon.png');
  if (platform === 'darwin' || platform === 'win32') {
    return {
      title: notAnOption(title),
      message: notAnOption(body),
      icon,
      sound: toast.sound,
      appID: APP_ID,
      group: toast.key,
    };
  }
  // notify-send reads backslash escapes in the body, and the daemon reads it as markup.
  // An octal escape keeps a leading dash from being an option; the title has no escapes, and no second line.
  const message = escapeMarkup(body).replaceAll('\\', '\\\\').replace(/^-/, '\\055');
  return {
    title: title.replaceAll('\n', ' ').replace(/^-/, `${WORD_JOINER}-`),
    message,
    icon,
    urgency: toast.urgency,
    'app-name': 'Lull',
  };
}

/** In cron's C locale, notify-send refuses any text that is not ASCII. The helper inherits our environment. */
function inUtf8Locale(start: () => void): void {
  const own = process.env.LC_ALL;
  if (process.platform === 'linux') process.env.LC_ALL = 'C.UTF-8';
  try {
    start();
  } finally {
    if (own === undefined) delete process.env.LC_ALL;
    else process.env.LC_ALL = own;
  }
}

/** Needs neither Electron nor a bus connection of its own. It has no buttons. */
export const nodeNotifier: NotificationBackend = {
  name: 'node-notifier',
  updatesInPlace: false,
  async show(toast) {
    // It could never be taken down again.
    if (toast.category === 'progress') return;
    const notifier = (await import('node-notifier')).default;
    await new Promise<void>((resolve, reject) => {
      const timer = setTimeout(resolve, FAILURE_WAIT_MS);
      inUtf8Locale(() =>
        notifier.notify(notifierOptions(toast, process.platform), (error) => {
          clearTimeout(timer);
          if (error) reject(error);
          else resolve();
        }),
      );
    });
  },
  dismiss: () => undefined,
  close: () => undefined,
};
