import type { EngineSettings } from '../engine/ports.js';
import type { Category, CategorySettings } from './notices.js';

export interface Settings extends EngineSettings {
  /** The first start's offers have been made. */
  welcomed: boolean;
  /** Local times, like "22:00". */
  quietHours: { from: string; to: string } | null;
  notifications: Record<Category, CategorySettings>;
}

export type SettingsPatch = Partial<Omit<Settings, 'notifications'>> & {
  notifications?: Partial<Record<Category, Partial<CategorySettings>>>;
};
