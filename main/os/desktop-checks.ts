import { messageOf } from '../base/errors.js';
import type { Finding } from '../contract/views.js';
import { Bus } from '../signals/dbus.js';

/* Whether this desktop can show a tray icon and notifications. */

const NOTIFICATIONS = 'org.freedesktop.Notifications';

async function onSessionBus<T>(ask: (bus: Bus) => Promise<T>): Promise<T> {
  const bus = new Bus('session');
  return ask(bus).finally(() => bus.close());
}

export const hasTray = async (): Promise<boolean> =>
  process.platform !== 'linux' ||
  onSessionBus((bus) => bus.hasOwner('org.kde.StatusNotifierWatcher')).catch(() => false);

export async function checkTray(): Promise<Finding> {
  if (await hasTray()) return { status: 'ok', detail: 'this desktop has a tray' };
  return {
    status: 'warning',
    detail: 'no tray was found, so the app opens its window instead',
    fix: 'On GNOME, install the AppIndicator extension; elsewhere, add a status tray to the panel.',
  };
}

export async function checkNotifications(): Promise<Finding> {
  if (process.platform !== 'linux') {
    const where =
      process.platform === 'darwin' ? 'Lull and terminal-notifier in System Settings' : 'Lull in Settings';
    return {
      status: 'ok',
      detail: `the system does not tell whether they are allowed; if none appear, allow ${where}`,
    };
  }
  try {
    const service = {
      destination: NOTIFICATIONS,
      path: '/org/freedesktop/Notifications',
      interface: NOTIFICATIONS,
    };
    const [daemon] = await onSessionBus((bus) => bus.call({ ...service, member: 'GetServerInformation' }));
    return { status: 'ok', detail: `shown by ${String(daemon)}` };
  } catch (error) {
    return {
      status: 'warning',
      detail: `no notification daemon answers (${messageOf(error)}); jobs run, but unannounced`,
      fix: 'Run Lull inside your desktop session, or install a daemon such as dunst.',
    };
  }
}
