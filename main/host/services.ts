import type { Events } from '../api/events.js';
import type { Trash } from '../api/trash.js';
import type { Paths } from '../base/paths.js';
import type { Notice, NoticeAction, NotificationBackend } from '../contract/notices.js';
import type { Role } from '../contract/views.js';
import type { Engine } from '../engine/engine.js';
import type { SignalHub } from '../signals/hub.js';
import type { DesktopSignals } from '../signals/reader.js';
import type { Logs } from '../store/logs.js';
import type { SettingsFile, SettingsWriter } from '../store/settings-file.js';
import type { SqliteStore } from '../store/store.js';

/** What the app can do that plain Node cannot. Only `desktop/` knows Electron; the rest asks here. */
export interface Desktop {
  signals: DesktopSignals;
  settingsWriter: SettingsWriter;
  notifications: NotificationBackend;
  /** Whether the focused window shows this job now. */
  isShowing(jobId: number): boolean;
  /** Opens the window at what a notice is about. */
  reveal(notice: Notice, action: NoticeAction | 'default'): void;
  openLink(url: string): void;
  /** Keeps the machine from sleeping while true. */
  keepAwake(on: boolean): void;
  /** Like `fetch`, through the system proxy. It never follows a redirect itself. */
  fetch?: typeof fetch;
}

/** The parts of an owner, for handlers and background services. */
export interface Services {
  role: Role;
  paths: Paths;
  engine: Engine;
  store: SqliteStore;
  logs: Logs;
  signals: SignalHub;
  settings: SettingsFile;
  events: Events;
  trash: Trash;
  warnings: string[];
  desktop: Desktop | undefined;
  onYield?: () => void;
}
