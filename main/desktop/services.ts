import { app, net, powerMonitor, powerSaveBlocker, session } from 'electron';
import type { Route } from '../contract/channels.js';
import { remedyIn } from '../contract/notices.js';
import type { Desktop } from '../host/desktop.js';
import { openLink } from './links.js';
import { electronNotifications } from './notifications.js';

export interface WindowControl {
  open(route?: Route): void;
  isShowing(jobId: number): boolean;
}

/** Electron's side of what an owner may ask of the desktop. */
export function desktopServices(window: WindowControl): Desktop {
  let blocker: number | undefined;
  // A new session would fetch a spelling dictionary from Google, unasked and even on a metered network.
  app.on('session-created', (session) => {
    session.setSpellCheckerEnabled(false);
    session.setSpellCheckerLanguages([]);
  });
  // From version 44 on, Electron would give the user's certificate to any server that asks for one.
  app.on('select-client-certificate', (event, _contents, _url, _certificates, answer) => {
    event.preventDefault();
    answer();
  });
  return {
    signals: {
      isOnBattery: () => powerMonitor.isOnBatteryPower(),
      onPowerChange: (listener) => void powerMonitor.on('on-ac', listener).on('on-battery', listener),
      onSleep: (listener) =>
        void powerMonitor.on('suspend', () => listener(true)).on('resume', () => listener(false)),
      idleMs: () => powerMonitor.getSystemIdleTime() * 1000,
      isOnline: () => net.isOnline(),
    },
    settingsWriter: async (options) =>
      new (await import('electron-store')).default({ ...options, name: 'settings' }),
    notifications: electronNotifications(),
    isShowing: (jobId) => window.isShowing(jobId),
    reveal({ jobId: id, runId, category, asks, channel }, action) {
      const remedy = remedyIn(action);
      if (channel) window.open({ screen: 'settings', section: 'alerts' });
      else if (id === undefined) window.open({ screen: 'jobs' });
      else if (remedy) window.open({ screen: 'job', id, remedy });
      else if (asks ?? (action === 'reply' || action === 'choose')) window.open({ screen: 'reply', id });
      else
        window.open({
          screen: 'job',
          id,
          runId: category === 'reminder' || category === 'news' ? undefined : runId,
        });
    },
    openWindow: (id) => window.open(id === undefined ? undefined : { screen: 'job', id }),
    openLink,
    network: {
      fetch: async (url, init) => (await import('./net-fetch.js')).netFetch(url, init),
      resolveProxy: (url) => session.defaultSession.resolveProxy(url),
    },
    keepAwake(on) {
      if (on) blocker ??= powerSaveBlocker.start('prevent-app-suspension');
      else if (blocker !== undefined) {
        powerSaveBlocker.stop(blocker);
        blocker = undefined;
      }
    },
  };
}
