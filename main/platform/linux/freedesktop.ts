import { pathToFileURL } from 'node:url';
import { logged } from '../../base/own-log.js';
import { packagePath } from '../../base/paths.js';
import { xmlText } from '../../base/quote.js';
import { tidy } from '../../base/text.js';
import {
  MAX_BODY,
  MAX_TITLE,
  type NoticeAction,
  type NotificationBackend,
  type Toast,
  labelOfAction,
} from '../../contract/notices.js';
import { Bus } from './dbus.js';

const NAME = 'org.freedesktop.Notifications';
const SERVICE = { destination: NAME, path: '/org/freedesktop/Notifications', interface: NAME };
const URGENCIES = { low: 0, normal: 1, critical: 2 };
const CLOSED_BY_USER = 2;
const MAX_REMEMBERED = 200;

interface Shown {
  id: number;
  onAction: (action: NoticeAction | 'default') => void;
  dismissedByUser?: boolean;
}

function hintsOf(toast: Toast): [string, [string, unknown]][] {
  const hints: Record<string, [string, unknown]> = {
    urgency: ['y', URGENCIES[toast.urgency]],
    'desktop-entry': ['s', 'lull'],
    ...(toast.sound ? { 'sound-name': ['s', 'message-new-instant'] } : { 'suppress-sound': ['b', true] }),
  };
  if (toast.fraction !== undefined) hints.value = ['i', Math.round(toast.fraction * 100)];
  if (toast.imageFile) hints['image-path'] = ['s', pathToFileURL(toast.imageFile).href];
  return Object.entries(hints);
}

/** Linux notifications, spoken directly: neither Electron nor node-notifier has buttons or replacement there. */
export class FreedesktopNotifications implements NotificationBackend {
  readonly name = NAME;
  readonly updatesInPlace = true;
  private readonly bus = new Bus('session');
  private readonly shown = new Map<string, Shown>();
  private capabilities: string[] | undefined;
  /** Calls go one at a time, because a replacement needs the id of what it replaces. */
  private line: Promise<unknown> = Promise.resolve();

  constructor() {
    // A new daemon hands out the old ids again, to other programs.
    this.bus.onOwnerChange(NAME, () => {
      this.shown.clear();
      this.capabilities = undefined;
    });
    this.bus.onSignal(
      { sender: NAME, path: SERVICE.path, interface: NAME },
      ({ member, body: [id, detail] }) => {
        const shown = [...this.shown.values()].find((candidate) => candidate.id === id);
        if (shown && member === 'ActionInvoked') shown.onAction(detail as NoticeAction | 'default');
        if (shown && member === 'NotificationReplied') shown.onAction(`answer:${String(detail)}`);
        if (shown && member === 'NotificationClosed') shown.dismissedByUser = detail === CLOSED_BY_USER;
      },
    );
  }

  show(toast: Toast, onAction: Shown['onAction']): Promise<void> {
    return this.serially(async () => {
      this.capabilities ??= (await this.bus.call({ ...SERVICE, member: 'GetCapabilities' }))[0] as string[];
      const earlier = this.shown.get(toast.key);
      if (toast.category === 'progress' && earlier?.dismissedByUser) return;
      const body = tidy(toast.body, MAX_BODY);
      // KDE's daemon, among others, has a field for the reply.
      const hasField = toast.asks === 'text' && this.capabilities.includes('inline-reply');
      const buttons = toast.actions
        .filter((action) => !hasField || action !== 'reply')
        .flatMap((action) => [action, labelOfAction(action)]);
      const stays = toast.category === 'progress' || toast.category === 'reminder';
      const [id] = await this.bus.call({
        ...SERVICE,
        member: 'Notify',
        signature: 'susssasa{sv}i',
        body: [
          ...['Lull', earlier?.id ?? 0, packagePath('resources', 'icon.png'), tidy(toast.title, MAX_TITLE)],
          this.capabilities?.includes('body-markup') ? xmlText(body) : body,
          ['default', 'Open', ...(hasField ? ['inline-reply', 'Reply'] : []), ...buttons],
          hintsOf(toast),
          stays ? 0 : -1,
        ],
      });
      this.shown.delete(toast.key);
      this.shown.set(toast.key, { id: Number(id), onAction });
      const [oldest] = this.shown.keys();
      if (this.shown.size > MAX_REMEMBERED && oldest) this.shown.delete(oldest);
    });
  }

  dismiss(key: string): void {
    this.serially(async () => {
      const id = this.shown.get(key)?.id;
      this.shown.delete(key);
      if (id !== undefined)
        await this.bus.call({ ...SERVICE, member: 'CloseNotification', signature: 'u', body: [id] });
    }).catch(logged('closing a notification'));
  }

  close(): void {
    void this.line.finally(() => this.bus.close());
  }

  private serially(step: () => Promise<void>): Promise<void> {
    const result = this.line.then(step);
    this.line = result.catch(() => undefined);
    return result;
  }
}
