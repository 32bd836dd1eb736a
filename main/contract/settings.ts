import type { EngineSettings } from '../engine/index.js';
import type { Category, CategorySettings } from './notices.js';

export interface Settings extends EngineSettings {
  /** The bytes that the logs of all runs may take. */
  logSpace: number;
  /** The first start's offers have been made. */
  welcomed: boolean;
  /** The window has said how to get a tray, on a desktop that has none. */
  toldOfTray: boolean;
  /** For all requests, in place of the environment's and the system's. It may hold `${secret:NAME}`. */
  proxy: string | null;
  /** Exceptions, as in `NO_PROXY`. */
  noProxy: string | null;
  /** A monitor's address, which hears daily whether all jobs are well. It may hold `${secret:NAME}`. */
  heartbeat: string | null;
  /** Local times, like "22:00". */
  quietHours: { from: string; to: string } | null;
  /** Those that were switched off last, for when the window switches them on again. */
  lastQuietHours: Settings['quietHours'];
  notifications: Record<Category, CategorySettings>;
}

export type SettingsPatch = Partial<Omit<Settings, 'notifications'>> & {
  notifications?: Partial<Record<Category, Partial<CategorySettings>>>;
};
