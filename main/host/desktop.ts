import type { NotificationBackend } from '../contract/notices.js';
import type { NoticeWindow } from '../notify/toasts.js';
import type { DesktopSignals } from '../platform/signals.js';
import type { SettingsWriter } from '../store/settings-file.js';
import type { AppNetwork } from '../workers/network/route.js';

/** What the app can do that plain Node cannot. Only `desktop/` knows Electron; the rest asks here. */
export interface Desktop extends NoticeWindow {
  signals: DesktopSignals;
  settingsWriter: SettingsWriter;
  notifications: NotificationBackend;
  openWindow(jobId: number | undefined): void;
  /** Keeps the machine from sleeping while true. */
  keepAwake(on: boolean): void;
  network?: AppNetwork;
}
