import { packagePath } from '../base/paths.js';
import { tidy } from '../base/text.js';
import { MAX_BODY, MAX_TITLE, type NotificationBackend, type Toast } from '../contract/notices.js';
import { APP_ID } from './app-id.js';

/** On macOS and Windows the helper reports back only when the notification has gone; a failure comes at once. */
const FAILURE_WAIT_MS = 2000;
export const WORD_JOINER = '\u2060';

/** The helpers take text as arguments, so text that looks like an option gets an invisible first character. */
const notAnOption = (text: string): string => (/^[-[({<"']/.test(text) ? WORD_JOINER + text : text);

type Words = Record<'title' | 'message' | 'icon', string>;

const helperOptions = ({ title, message, icon }: Words, toast: Toast): object => ({
  title: notAnOption(title),
  message: notAnOption(message),
  icon,
  sound: toast.sound,
  appID: APP_ID,
  group: toast.key,
});

/** Needs neither Electron nor a bus connection of its own. It has no buttons. `around` starts the system's helper. */
export const nodeNotifier = (
  optionsOf = helperOptions,
  around = (start: () => void) => start(),
): NotificationBackend => ({
  name: 'node-notifier',
  updatesInPlace: false,
  async show(toast) {
    // It could never be taken down again.
    if (toast.category === 'progress') return;
    const notifier = (await import('node-notifier')).default;
    const words = {
      title: tidy(toast.title, MAX_TITLE),
      message: tidy(toast.body, MAX_BODY) || ' ',
      icon: toast.imageFile ?? packagePath('resources', 'icon.png'),
    };
    await new Promise<void>((resolve, reject) => {
      const timer = setTimeout(resolve, FAILURE_WAIT_MS);
      around(() =>
        notifier.notify(optionsOf(words, toast), (error) => {
          clearTimeout(timer);
          if (error) reject(error);
          else resolve();
        }),
      );
    });
  },
  dismiss: () => undefined,
  close: () => undefined,
});
