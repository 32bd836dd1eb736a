import { ALERT_EVENTS, CHANNEL_KINDS, type ChannelKind } from '../../catalog/alerts.js';
import type { Shape } from '../../catalog/definition.js';
import type { Findings, PlannedImport } from '../imports.js';
import type { RecipeFinding } from '../kinds.js';
import { gives, takes } from '../method.js';
import { CATEGORIES, type NoticeRecord } from '../notices.js';
import type { Disk, RecipeView } from '../recipes.js';
import type { Settings, SettingsPatch } from '../settings.js';
import type {
  ChannelView,
  DoctorCheck,
  JobDetail,
  OsStatus,
  SignalsView,
  Status,
  Template,
} from '../views.js';

/* The methods about Lull itself and its set-up. Each export is an area, as in jobs.ts. */

export const state = {
  'signals.get': gives<SignalsView>(),
  /** A null value clears that override; `clear` first clears them all. Those that are set last `for` a duration. */
  'signals.set': takes((f) => ({
    power: f.oneOf(['ac', 'battery']).nullish(),
    battery: f.number.min(0).max(100).nullish(),
    network: f.oneOf(['unmetered', 'metered', 'offline']).nullish(),
    idle: f.boolean.nullish(),
    clear: f.yesNo,
    for: f.words.optional(),
  })).gives<SignalsView>(),
  'status.get': gives<Status>(),
  /** Pause all: for a duration, `true` until resumed, or null to resume. */
  'hold.set': takes((f) => ({ hold: f.either([f.words, f.exactly(true), f.nothing]) })).gives<Status>(),
  'settings.get': gives<Settings>(),
  'settings.set': takes((f) => {
    const urgency = f.oneOf(['low', 'normal', 'critical']);
    const category = f.object({ enabled: f.boolean, urgency, sound: f.boolean, hideDetails: f.boolean });
    return f.partial({
      concurrency: f.int.min(1).max(64),
      keepDays: f.int.min(1).max(36_500),
      keepRuns: f.int.min(1).max(1_000_000),
      logSpace: f.diskSpace,
      meteredNetworks: f.list(f.words).max(1000),
      proxy: f.proxy.nullable(),
      noProxy: f.text.max(10_000).nullable(),
      heartbeat: f.webAddress.nullable(),
      welcomed: f.boolean,
      toldOfTray: f.boolean,
      habits: f.boolean,
      quietHours: f.object({ from: f.timeOfDay, to: f.timeOfDay }).nullable(),
      notifications: f.partialRecord(f.oneOf(CATEGORIES), category.partial()),
    } satisfies Shape<Omit<SettingsPatch, 'lastQuietHours'>>);
  }).gives<Settings>(),
  /** Newest first. */
  'notices.list': takes((f) => ({ limit: f.count.optional() })).gives<{ notices: NoticeRecord[] }>(),
  'notices.clear': gives<null>(),
  /** The names of the jobs whose long runs, restores or proofs would be cut off if the app quit now. */
  'quit.preview': gives<{ names: string[] }>(),
  /** The app wants the store: a `run-due` stops lingering. */
  'owner.yield': gives<null>(),
  /** Only the app has a window. */
  'window.open': takes((f) => ({ jobId: f.id.optional() })).gives<null>(),
};

export const secrets = {
  /** `passwords` are those that open repositories, with their places. One with `replacedBy` is an earlier value of that secret. */
  'secrets.list': gives<{
    names: string[];
    passwords: { name: string; opens: string[]; replacedBy: string | null }[];
    backend: string;
  }>(),
  /** `kept` names the secret in which the old value of a repository's password stays. `secrets.undo` puts that back. */
  'secrets.set': takes((f) => ({ name: f.words, value: f.text.max(65_536) })).gives<{
    backend: string;
    kept: string | null;
  }>(),
  'secrets.undo': takes((f) => ({ name: f.words })).gives<null>(),
  /** The jobs, channels and settings that name it, in words. */
  'secrets.uses': takes((f) => ({ name: f.words })).gives<{ uses: string[] }>(),
  /** A repository's password goes only with `force`. */
  'secrets.remove': takes((f) => ({ name: f.words, force: f.yesNo })).gives<{ uses: string[] }>(),
};

export const alerts = {
  'alerts.list': gives<{ channels: ChannelView[] }>(),
  /** Replaces a channel of that name. `target` is a URL, a mail address or a command. */
  'alerts.add': takes((f) => ({
    name: f.words,
    kind: f.oneOf(Object.keys(CHANNEL_KINDS) as ChannelKind[]),
    target: f.words,
    smtp: f.words.optional(),
    /** The account at `smtp`, where that does not hold it. */
    user: f.words.optional(),
    password: f.text.max(1000).optional(),
    from: f.words.optional(),
    events: f.list(f.oneOf(ALERT_EVENTS)).optional(),
    after: f.int.min(1).max(1000).optional(),
    withLog: f.yesNo,
    report: f.oneOf(['daily', 'weekly']).optional(),
  })).gives<ChannelView>(),
  /** Fails with the cause unless the message has arrived. */
  'alerts.test': takes((f) => ({ name: f.words })).gives<null>(),
  /** Forgets the alerts that could not be delivered. */
  'alerts.clear': takes((f) => ({ name: f.words })).gives<null>(),
  'alerts.remove': takes((f) => ({ name: f.words })).gives<{ warnings: string[] }>(),
};

export const templates = { 'templates.list': gives<{ templates: Template[] }>() };

export const recipes = {
  'recipes.list': gives<{ recipes: RecipeView[] }>(),
  /** Adds the job that the answers make, and stores its password. An error's `problems` lead to the questions. */
  'recipes.follow': takes((f) => ({
    recipe: f.words,
    answers: f.answers,
    /** What gets into the server that an answer names. Its keys become secrets. */
    env: f.variables.optional(),
    folder: f.words.optional(),
    dryRun: f.yesNo,
  })).gives<
    Pick<JobDetail, 'definition' | 'schedule' | 'upcoming'> & {
      id: number | null;
      work: string;
      needs: string[];
      warnings: string[];
      secret: { name: string; backend: string } | null;
      /** What is at the place already. */
      found: RecipeFinding | null;
      /** As a recipe's, for the tool that the answers lead to. */
      missing: string | null;
    }
  >(),
  /** Those that are plugged in and can be written to, or `withReadOnly` all. */
  'disks.list': takes((f) => ({ withReadOnly: f.yesNo })).gives<{ disks: Disk[] }>(),
};

export const os = {
  'os.status': gives<OsStatus>(),
  /** Whether these are the only jobs that repeat, and nothing would start Lull after a restart. It does not ask the OS. */
  'os.isFirstNeed': takes((f) => ({ ids: f.list(f.id) })).gives<boolean>(),
  /** `wake` is "Run jobs when Lull is closed"; `login` is "Start at login". */
  'os.set': takes((f) => ({
    wake: f.yesNo,
    login: f.yesNo,
    backend: f.oneOf(['systemd', 'cron', 'launchd', 'schtasks']).optional(),
  })).gives<OsStatus>(),
};

export const doctor = { 'doctor.run': gives<{ checks: DoctorCheck[] }>() };

export const imports = {
  /** What this user's own schedulers hold, or else the lines of `crontab`. */
  'import.scan': takes((f) => ({
    format: f.importFormat.optional(),
    crontab: f.object({ text: f.largeText, hasUsers: f.yesNo }).optional(),
  })).gives<Findings>(),
  /** Adds, paused, those that are not there yet. With `suggested`, each also gets what is suggested for it. */
  'import.add': takes((f) => ({ found: f.list(f.found), dryRun: f.yesNo, suggested: f.yesNo })).gives<{
    imports: PlannedImport[];
  }>(),
};
