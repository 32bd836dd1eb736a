import { Notification } from 'electron';
import { logged } from '../base/own-log.js';
import { tidy } from '../base/text.js';
import { type NotificationBackend, MAX_BODY, MAX_TITLE, fittingActions } from '../contract/notices.js';
import { clickOf, toastId } from '../notify/toast-id.js';
import { currentPlatform } from '../platform/current.js';
import { labelOfAction } from '../words/actions.js';

const MAX_REMEMBERED = 100;
/** A system that says neither "shown" nor "failed" in this time is taken to have shown it. */
const ANSWER_MS = 3000;
/** Windows allows five, and Electron adds Close to a reminder. macOS puts any number into a menu. */
const MAX_BUTTONS = currentPlatform.hasMacManners ? Infinity : 4;

/** Native notifications on macOS and Windows. Where they have no buttons, a click leads to the window's. */
export function electronNotifications(): NotificationBackend {
  // Also keeps each one from the garbage collector, which would lose its click.
  const shown = new Map<string, { id: string; notification: Notification }>();
  const earlier: Notification[] = [];
  const dismiss = (key: string) => {
    shown.get(key)?.notification.close();
    shown.delete(key);
  };
  /** macOS tells of a click on one from before a restart only through these objects. */
  async function hearEarlier(
    listener: Parameters<Required<NotificationBackend>['onEarlierClick']>[0],
  ): Promise<void> {
    earlier.push(...(await Notification.getHistory()));
    for (const notification of earlier) {
      const { id } = notification;
      notification.on('click', () => listener(...clickOf(id, undefined)));
      notification.on('action', ({ actionIndex }) => listener(...clickOf(id, actionIndex)));
      notification.on('reply', ({ reply }) => listener(...clickOf(id, undefined, reply)));
    }
  }
  return {
    name: 'Electron',
    updatesInPlace: false,
    show: (toast, onAction) =>
      new Promise((resolve, reject) => {
        if (!Notification.isSupported()) throw new Error('this system has no notifications');
        const buttons = fittingActions(toast, MAX_BUTTONS).filter((action) => action !== 'reply');
        const id = toastId({ ...toast, actions: buttons });
        const notification = new Notification({
          id,
          title: tidy(toast.title, MAX_TITLE),
          body: tidy(toast.body, MAX_BODY),
          silent: !toast.sound,
          urgency: toast.urgency,
          icon: toast.imageFile,
          timeoutType: toast.category === 'reminder' ? 'never' : 'default',
          hasReply: toast.asks === 'text',
          actions: buttons.map((action) => ({ type: 'button', text: labelOfAction(action) })),
        });
        dismiss(toast.key);
        shown.set(toast.key, { id, notification });
        const [oldest] = shown.keys();
        if (shown.size > MAX_REMEMBERED && oldest) dismiss(oldest);
        notification.on('click', () => onAction('default'));
        notification.on('action', ({ actionIndex }) => onAction(buttons[actionIndex] ?? 'default'));
        notification.on('reply', ({ reply }) => onAction(`answer:${reply}`));
        notification.on('show', () => resolve());
        notification.on('failed', (_event, why) => reject(new Error(why)));
        setTimeout(resolve, ANSWER_MS);
        notification.show();
      }),
    onEarlierClick(listener) {
      // Asking makes Electron register with Windows, and macOS ask the user. Else both wait for the first notification.
      if (!Notification.isSupported()) return;
      if ('getHistory' in Notification) hearEarlier(listener).catch(logged('reading earlier notifications'));
      // Only Windows has it. It also reports the toasts of this run, which have been answered already.
      if (!('handleActivation' in Notification)) return;
      Notification.handleActivation(({ arguments: activation, actionIndex, reply }) => {
        if (![...shown.values()].some(({ id }) => activation.includes(id)))
          listener(...clickOf(new URLSearchParams(activation).get('tag') ?? '', actionIndex, reply));
      });
    },
    dismiss,
    close: () => undefined,
  };
}
