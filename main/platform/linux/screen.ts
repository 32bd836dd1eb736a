import { messageOf } from '../../base/errors.js';
import { logged } from '../../base/own-log.js';
import { xmlText } from '../../base/quote.js';
import type { Finding } from '../../contract/views.js';
import { WORD_JOINER, nodeNotifier } from '../node-notifier.js';
import { type Screen, withFallbacks } from '../screen.js';
import { Bus } from './dbus.js';
import { FreedesktopNotifications, GNOME_SHELL } from './freedesktop.js';

const NOTIFICATIONS = 'org.freedesktop.Notifications';
const WATCHER = { name: 'org.kde.StatusNotifierWatcher', path: '/StatusNotifierWatcher' };

async function onSessionBus<T>(ask: (bus: Bus) => Promise<T>): Promise<T> {
  const bus = new Bus('session');
  return ask(bus).finally(() => bus.close());
}

async function checkNotifications(): Promise<Finding> {
  try {
    const service = {
      destination: NOTIFICATIONS,
      path: '/org/freedesktop/Notifications',
      interface: NOTIFICATIONS,
    };
    const [daemon] = await onSessionBus((bus) => bus.call({ ...service, member: 'GetServerInformation' }));
    const caveat = daemon === GNOME_SHELL ? '; those of low urgency appear only in its list' : '';
    return { status: 'ok', detail: `shown by ${String(daemon)}${caveat}` };
  } catch (error) {
    return {
      status: 'warning',
      detail: `no notification daemon answers (${messageOf(error)}); jobs run, but unannounced`,
      fix: 'Run Lull inside your desktop session, or install a daemon such as dunst.',
    };
  }
}

/** A watcher keeps the list of icons, and a host draws them. Electron needs both. */
async function hasTrayOn(bus: Bus): Promise<boolean> {
  const { name, path } = WATCHER;
  if (!(await bus.hasOwner(name))) return false;
  return (await bus.properties(name, path, name)).IsStatusNotifierHostRegistered === true;
}

function whenTrayComes(listener: () => void): void {
  const bus = new Bus('session');
  let isWaiting = true;
  async function recheck(): Promise<void> {
    const hasTray = await hasTrayOn(bus).catch(logged('waiting for a tray', false));
    if (!hasTray || !isWaiting) return;
    isWaiting = false;
    bus.close();
    listener();
  }
  bus.onOwnerChange(WATCHER.name, () => void recheck());
  bus.onSignal({ sender: WATCHER.name, path: WATCHER.path, interface: WATCHER.name }, () => void recheck());
  void recheck();
}

/** In cron's C locale, notify-send refuses any text that is not ASCII. The helper inherits our environment. */
function inUtf8Locale(start: () => void): void {
  const own = process.env.LC_ALL;
  process.env.LC_ALL = 'C.UTF-8';
  try {
    start();
  } finally {
    if (own === undefined) delete process.env.LC_ALL;
    else process.env.LC_ALL = own;
  }
}

export const notifySend = nodeNotifier(
  // notify-send reads backslash escapes in the body, and the daemon reads it as markup.
  // An octal escape keeps a leading dash from being an option; the title has no escapes, and no second line.
  ({ title, message, icon }, { urgency }) => ({
    title: title.replaceAll('\n', ' ').replace(/^-/, `${WORD_JOINER}-`),
    message: xmlText(message).replaceAll('\\', '\\\\').replace(/^-/, '\\055'),
    icon,
    urgency,
    'app-name': 'Lull',
  }),
  inUtf8Locale,
);

export const linuxScreen: Screen = {
  // Electron's would use the same bus, and blocks the whole app while it waits for a daemon that is not there.
  notifications: () => withFallbacks(new FreedesktopNotifications(), notifySend),
  checkNotifications,
  hasTray: () => onSessionBus(hasTrayOn).catch(logged('looking for a tray', false)),
  whenTrayComes,
};
