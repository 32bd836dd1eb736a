import { pathToFileURL } from 'node:url';
import { logged } from '../../base/own-log.js';
import { packagePath } from '../../base/paths.js';
import { xmlText } from '../../base/quote.js';
import { tidy } from '../../base/text.js';
import {
  type NoticeAction,
  type NotificationBackend,
  type Toast,
  MAX_BODY,
  MAX_TITLE,
  fittingActions,
} from '../../contract/notices.js';
import { labelOfAction } from '../../words/actions.js';
import { Bus, type Signal } from './dbus.js';

const NAME = 'org.freedesktop.Notifications';
const SERVICE = { destination: NAME, path: '/org/freedesktop/Notifications', interface: NAME };
export const GNOME_SHELL = 'gnome-shell';
const URGENCIES = { low: 0, normal: 1, critical: 2 };
const CLOSED_BY_USER = 2;
const MAX_REMEMBERED = 200;
/** GNOME drops any further buttons without a sign. */
const GNOME_BUTTONS = 3;
/** A pop-up of this age is taken to be still on the screen. */
const FRESH_MS = 2000;

interface Daemon {
  capabilities: string[];
  isGnome: boolean;
}

interface Shown {
  id: number;
  onAction: (action: NoticeAction | 'default') => void;
  category: Toast['category'];
  at: number;
  /** The daemon's reason, once it has closed it. */
  closedFor?: unknown;
}

/**
 * Plasma gives a replacement no pop-up once the old one has expired, and does not always report that it has. GNOME 43
 * takes the buttons off a banner that is changed. So only progress and a growing digest are changed in place.
 */
const isUpdateOf = (earlier: Shown, { category, actions }: Toast): boolean =>
  category === earlier.category &&
  (category === 'progress' ||
    (!actions.length && !earlier.closedFor && performance.now() - earlier.at < FRESH_MS));

function actionsOf(toast: Toast, { capabilities, isGnome }: Daemon): string[] {
  if (toast.sender === 'run-due') return [];
  // KDE's daemon, among others, has a field for the reply.
  const hasField = toast.asks === 'text' && capabilities.includes('inline-reply');
  const buttons = fittingActions(toast, isGnome ? GNOME_BUTTONS : Infinity)
    .filter((action) => !hasField || action !== 'reply')
    .flatMap((action) => [action, labelOfAction(action)]);
  return ['default', 'Open', ...(hasField ? ['inline-reply', 'Reply'] : []), ...buttons];
}

function hintsOf(toast: Toast, { isGnome }: Daemon): [string, [string, unknown]][] {
  const hints: Record<string, [string, unknown]> = {
    urgency: ['y', URGENCIES[toast.urgency]],
    ...(toast.sound ? { 'sound-name': ['s', 'message-new-instant'] } : { 'suppress-sound': ['b', true] }),
  };
  // GNOME removes the notifications of an app that it knows when their sender exits. Plasma keeps no others.
  if (!isGnome || toast.sender !== 'run-due') hints['desktop-entry'] = ['s', 'lull'];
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
  private daemon: Daemon | undefined;
  /** Calls go one at a time, because a replacement needs the id of what it replaces. */
  private line: Promise<unknown> = Promise.resolve();

  constructor() {
    // A new daemon hands out the old ids again, to other programs.
    this.bus.onOwnerChange(NAME, () => {
      this.shown.clear();
      this.daemon = undefined;
    });
    this.bus.onSignal({ sender: NAME, path: SERVICE.path, interface: NAME }, (signal) => {
      // A busy Lull can read a click before `show` has noted the id of its notification.
      if (!this.handle(signal)) this.line.then(() => this.handle(signal)).catch(logged('taking a click'));
    });
  }

  show(toast: Toast, onAction: Shown['onAction']): Promise<void> {
    return this.serially(async () => {
      const daemon = (this.daemon ??= await this.askDaemon());
      const earlier = this.shown.get(toast.key);
      if (toast.category === 'progress' && earlier?.closedFor === CLOSED_BY_USER) return;
      const replacedId = earlier && isUpdateOf(earlier, toast) ? earlier.id : 0;
      if (!replacedId) await this.takeDown(toast.key);
      const body = tidy(toast.body, MAX_BODY);
      const stays = toast.category === 'progress' || toast.category === 'reminder';
      const [id] = await this.bus.call({
        ...SERVICE,
        member: 'Notify',
        signature: 'susssasa{sv}i',
        body: [
          ...['Lull', replacedId, packagePath('resources', 'icon.png'), tidy(toast.title, MAX_TITLE)],
          daemon.capabilities.includes('body-markup') ? xmlText(body) : body,
          actionsOf(toast, daemon),
          hintsOf(toast, daemon),
          stays ? 0 : -1,
        ],
      });
      this.shown.delete(toast.key);
      this.shown.set(toast.key, {
        id: Number(id),
        onAction,
        category: toast.category,
        at: performance.now(),
      });
      const [oldest] = this.shown.keys();
      if (this.shown.size > MAX_REMEMBERED && oldest) this.shown.delete(oldest);
    });
  }

  dismiss(key: string): void {
    void this.serially(() => this.takeDown(key));
  }

  close(): void {
    void this.line.finally(() => this.bus.close());
  }

  /** Says whether the signal was about one of Lull's notifications. */
  private handle({ member, body: [id, detail] }: Signal): boolean {
    const shown = [...this.shown.values()].find((candidate) => candidate.id === id);
    if (!shown) return false;
    if (member === 'ActionInvoked') shown.onAction(detail as NoticeAction | 'default');
    if (member === 'NotificationReplied') shown.onAction(`answer:${String(detail)}`);
    if (member === 'NotificationClosed') shown.closedFor = detail;
    return true;
  }

  private async askDaemon(): Promise<Daemon> {
    const [capabilities] = await this.bus.call({ ...SERVICE, member: 'GetCapabilities' });
    const [name] = await this.bus.call({ ...SERVICE, member: 'GetServerInformation' });
    return { capabilities: capabilities as string[], isGnome: name === GNOME_SHELL };
  }

  /** Also one that has expired, which may still be in the desktop's history. */
  private async takeDown(key: string): Promise<void> {
    const shown = this.shown.get(key);
    this.shown.delete(key);
    if (!shown) return;
    await this.bus
      .call({ ...SERVICE, member: 'CloseNotification', signature: 'u', body: [shown.id] })
      // A daemon may refuse the id of one that it has closed itself.
      .catch(shown.closedFor ? () => undefined : logged('closing a notification'));
  }

  private serially(step: () => Promise<void>): Promise<void> {
    const result = this.line.then(step);
    this.line = result.catch(() => undefined);
    return result;
  }
}
