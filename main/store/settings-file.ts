import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isObject } from '../base/data.js';
import { LullError, codeOf, messageOf } from '../base/errors.js';
import { logged, logLine } from '../base/own-log.js';
import { CATEGORIES, type Category, type CategorySettings } from '../contract/notices.js';
import type { Settings, SettingsPatch } from '../contract/settings.js';
import { damagedName } from './store-file.js';

/** `electron-store` in the app and `conf` elsewhere: the same class over the same file. */
export type SettingsWriter = (options: {
  cwd: string;
  configFileMode: number;
}) => Promise<{ store: Record<string, unknown> }>;

const writeWithConf: SettingsWriter = async (options) =>
  new (await import('conf')).default({ ...options, configName: 'settings' });

const CATEGORY_DEFAULTS: Record<Category, Partial<CategorySettings>> = {
  success: { urgency: 'low' },
  failure: { sound: true },
  news: {},
  reminder: { sound: true },
  overdue: { sound: true },
  progress: { urgency: 'low' },
};

const positive = (value: unknown, fallback: number): number =>
  typeof value === 'number' && Number.isInteger(value) && value > 0 ? value : fallback;

const hoursIn = (hours: SettingsPatch['quietHours']) =>
  typeof hours?.from === 'string' && typeof hours.to === 'string' ? hours : null;

/** Fills in the defaults, also for a value that was edited into nonsense. */
function complete(stored: SettingsPatch): Settings {
  const { meteredNetworks } = stored;
  const categories = CATEGORIES.map((category) => [
    category,
    {
      enabled: true,
      urgency: 'normal',
      sound: false,
      hideDetails: false,
      ...CATEGORY_DEFAULTS[category],
      ...stored.notifications?.[category],
    },
  ]);
  return {
    concurrency: positive(stored.concurrency, Math.min(4, Math.max(2, os.availableParallelism() - 1))),
    keepDays: positive(stored.keepDays, 30),
    keepRuns: positive(stored.keepRuns, 200),
    logSpace: positive(stored.logSpace, 1e9),
    meteredNetworks: Array.isArray(meteredNetworks) ? meteredNetworks : [],
    proxy: (typeof stored.proxy === 'string' && stored.proxy.trim()) || null,
    noProxy: (typeof stored.noProxy === 'string' && stored.noProxy.trim()) || null,
    heartbeat: (typeof stored.heartbeat === 'string' && stored.heartbeat.trim()) || null,
    habits: stored.habits !== false,
    welcomed: stored.welcomed === true,
    toldOfTray: stored.toldOfTray === true,
    quietHours: hoursIn(stored.quietHours),
    lastQuietHours: hoursIn(stored.lastQuietHours),
    notifications: Object.fromEntries(categories) as Settings['notifications'],
  };
}

/** Null for a file that is there but damaged. */
function readFile(file: string): SettingsPatch | null {
  try {
    const value: unknown = JSON.parse(fs.readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
    return isObject(value) ? value : null;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return {};
    if (error instanceof SyntaxError) return null;
    throw new LullError('failed', `cannot read the settings: ${messageOf(error)}`);
  }
}

/** The settings, read once. The library that writes them takes longer to load than most commands take to run. */
export class SettingsFile {
  current: Settings;
  /** Set where a damaged file was replaced: what the user must be told. */
  readonly recovery: string | undefined;
  private stored: SettingsPatch;
  private readonly file: string;

  constructor(
    private readonly folder: string,
    private readonly writer: SettingsWriter = writeWithConf,
  ) {
    this.file = path.join(folder, 'settings.json');
    let stored = readFile(this.file);
    if (!stored) {
      const kept = damagedName(this.file);
      fs.renameSync(this.file, kept);
      stored = fs.existsSync(`${this.file}.backup`) ? readFile(`${this.file}.backup`) : null;
      if (stored) fs.copyFileSync(`${this.file}.backup`, this.file);
      const outcome = stored
        ? 'The settings as Lull last saved them were restored'
        : 'There was no backup, so the defaults apply';
      this.recovery = `The settings file was damaged, and is kept as ${kept}. ${outcome}.`;
    }
    this.stored = stored ?? {};
    this.current = complete(this.stored);
  }

  /** Those that the user has set. */
  get chosen(): SettingsPatch {
    return this.stored;
  }

  /** Takes only those that have not been set here. */
  fillIn({ notifications, ...others }: SettingsPatch): Promise<void> {
    return this.change({
      ...others,
      ...this.stored,
      notifications: { ...notifications, ...this.stored.notifications },
    });
  }

  async rewriteIfGone(): Promise<void> {
    if (!Object.keys(this.stored).length || fs.existsSync(this.file)) return;
    logLine(`${this.file} was deleted, and is written again`, 'warn');
    await this.change({});
  }

  async change(patch: SettingsPatch): Promise<void> {
    try {
      const conf = await this.writer({ cwd: this.folder, configFileMode: 0o600 });
      const notifications = { ...this.stored.notifications };
      for (const category of CATEGORIES) {
        const change = patch.notifications?.[category];
        if (change) notifications[category] = { ...notifications[category], ...change };
      }
      const given = Object.entries<unknown>(patch).filter(([, value]) => value !== undefined);
      const stored = { ...this.stored, ...Object.fromEntries(given), notifications };
      if (patch.quietHours === null && this.current.quietHours)
        stored.lastQuietHours = this.current.quietHours;
      conf.store = stored;
      this.stored = stored;
      this.current = complete(stored);
    } catch (error) {
      throw new LullError('failed', `cannot save the settings: ${messageOf(error)}`);
    }
    await fs.promises.copyFile(this.file, `${this.file}.backup`).catch(logged('backing up the settings'));
  }
}
