import { PROXY_FORM, proxyAddress } from '../base/proxy-address.js';
import * as z from 'zod';
import { badInput, canRead } from '../base/errors.js';
import { parseWith } from '../base/field-errors.js';
import { parseSize } from '../base/units.js';
import { RETAIN_RULES } from '../kinds/backup/retention.js';
import { ALERT_EVENTS, CHANNEL_KINDS, type ChannelKind } from '../catalog/alerts.js';
import { data } from '../catalog/fields.js';
import { POLICIES } from '../engine/edit/if-exists.js';
import { HEALTHS, JOB_STATES } from '../engine/life/state.js';
import type { JobSpec } from '../engine/spec.js';
import { parseTimeOfDay } from '../time/times.js';
import { IMPORT_FORMATS, type ImportFormat } from './imports.js';
import type { MethodName, Params } from './methods.js';
import { CATEGORIES } from './notices.js';

/* What a caller outside this process may send. Job entries are checked by their own schema, in the handlers. */

const object = z.strictObject;
const none = object({});
const id = z.int().positive();
const base = z.record(z.string(), z.unknown()).optional();
const count = z.int().nonnegative();
const yesNo = z.boolean().optional();
const words = z.string().max(4096);
const largeText = z.string().max(16_000_000);
const jobRef = z.union([id, words]);

const filter = {
  ids: z.array(id).optional(),
  names: z.array(words).optional(),
  tags: z.array(words).optional(),
  states: z.array(z.enum(JOB_STATES)).optional(),
  paused: yesNo,
  failing: yesNo,
  health: z.array(z.enum(HEALTHS)).optional(),
  search: words.optional(),
};
const selection = { ...filter, all: yesNo };

const timeOfDay = z
  .string({ error: 'must be a time like 22:00; give both "from" and "to"' })
  .refine((text) => parseTimeOfDay(text)?.endsWith(':00'), 'must be a time like 22:00')
  .transform((text) => parseTimeOfDay(text)?.slice(0, 5) ?? text);
const category = object({
  enabled: z.boolean(),
  urgency: z.enum(['low', 'normal', 'critical']),
  sound: z.boolean(),
  hideDetails: z.boolean(),
}).partial();

export const importFormat = z.enum(Object.keys(IMPORT_FORMATS) as ImportFormat[]);
const found = z.object({
  format: importFormat,
  job: z.custom<JobSpec>(),
  warnings: z.array(largeText),
  switchOff: z.union([object({ command: words }), object({ words })]).optional(),
});

const filePart = object({
  source: object({ file: words, real: words.optional() }).optional(),
  count,
  awayFolders: z.array(words),
});
const token = words.optional();
const step = words.optional();
const asking = {
  source: z.union([
    object({ job: jobRef, step }),
    object({ repository: words.min(1), password: words.min(1) }),
  ]),
  backup: words.min(1).optional(),
  folder: words.optional(),
  token,
};
const moment = { snapshot: words.optional(), at: words.optional() };

const SCHEMAS: { [M in MethodName]: z.ZodType<Params<M>> } = {
  'jobs.add': object({
    jobs: z.array(z.unknown()),
    ifExists: z.enum(POLICIES).optional(),
    fromFile: yesNo,
    dryRun: yesNo,
    folder: words.optional(),
    explain: yesNo,
    terse: yesNo,
    files: z.array(filePart).optional(),
    prune: yesNo,
  }),
  'jobs.edit': object({ id, job: z.unknown(), base }),
  'jobs.preview': object({
    job: z.unknown().optional(),
    yaml: largeText.optional(),
    id: id.optional(),
    base,
  }),
  'jobs.test': object({ job: z.unknown() }),
  'jobs.list': object({
    ...filter,
    offset: count.optional(),
    limit: count.optional(),
    order: z.enum(['added', 'name', 'next', 'recent']).optional(),
    brief: yesNo,
  }),
  'jobs.count': object(filter),
  'jobs.tags': none,
  'jobs.overview': object({ limit: count.max(100) }),
  'jobs.get': object({ job: jobRef }),
  'jobs.export': object(filter),
  'jobs.run': object({ ...selection, force: yesNo, input: data.optional() }),
  'jobs.cancel': object({ ...selection, runOnly: yesNo }),
  'operations.cancel': object({ job: jobRef }),
  'jobs.skip': object(selection),
  'jobs.pause': object({ ...selection, resume: yesNo }),
  'jobs.reply': object({ job: jobRef, text: z.string() }),
  'jobs.snooze': object({ ...selection, until: words.nullable(), postponeOnly: yesNo }),
  'jobs.remove': object({ ...selection, undoable: yesNo }),
  'jobs.restore': object({ undo: id }),
  'jobs.prune': none,
  'events.emit': object({ event: words.min(1), data: data.optional() }),
  'jobs.environment': object({ job: jobRef }),
  'links.list': object({ refresh: yesNo }),
  'links.add': object({ path: words, dryRun: yesNo }),
  'links.remove': object({ path: words, prune: yesNo }),
  'links.detach': object({ job: jobRef }),
  'runs.list': object({
    job: jobRef.optional(),
    limit: count.optional(),
    since: words.optional(),
    failed: yesNo,
  }),
  'habits.get': object({ past: words }),
  'report.get': object({ since: words.optional() }),
  'logs.read': object({
    runId: id,
    offset: z.int().optional(),
    limit: z.int().min(4).max(4_000_000).optional(),
  }),
  'logs.own': none,
  'timeline.get': object({ daysBack: count.max(36_500).optional() }),
  'signals.get': none,
  'signals.set': object({
    power: z.enum(['ac', 'battery']).nullish(),
    battery: z.number().min(0).max(100).nullish(),
    network: z.enum(['unmetered', 'metered', 'offline']).nullish(),
    idle: z.boolean().nullish(),
    clear: yesNo,
    for: words.optional(),
  }),
  'status.get': none,
  'hold.set': object({ hold: z.union([words, z.literal(true), z.null()]) }),
  'settings.get': none,
  'settings.set': object({
    concurrency: z.int().min(1).max(64),
    keepDays: z.int().min(1).max(36_500),
    keepRuns: z.int().min(1).max(1_000_000),
    logSpace: z.preprocess(
      (value) => (typeof value === 'string' && canRead(() => parseSize(value)) ? parseSize(value) : value),
      z.int('must be a size, like 500MB or 2GB').min(1e6, 'must be 1MB or more'),
    ),
    meteredNetworks: z.array(words).max(1000),
    proxy: z
      .string()
      .max(2000)
      // A secret may stand for any part of it, and is checked when it is used.
      .refine(
        (text) => !text.trim() || proxyAddress(text.trim().replace(/\$\{secret:[^}]*\}/g, '1')),
        PROXY_FORM,
      )
      .nullable(),
    noProxy: z.string().max(10_000).nullable(),
    welcomed: z.boolean(),
    toldOfTray: z.boolean(),
    habits: z.boolean(),
    quietHours: object({ from: timeOfDay, to: timeOfDay }).nullable(),
    notifications: z.partialRecord(z.enum(CATEGORIES), category),
  }).partial(),
  'notices.list': object({ limit: count.optional() }),
  'notices.clear': none,
  'owner.yield': none,
  'secrets.list': none,
  'secrets.set': object({ name: words, value: z.string().max(65_536) }),
  'secrets.undo': object({ name: words }),
  'secrets.remove': object({ name: words, force: yesNo }),
  'alerts.list': none,
  'alerts.add': object({
    name: words,
    kind: z.enum(Object.keys(CHANNEL_KINDS) as ChannelKind[]),
    target: words,
    smtp: words.optional(),
    from: words.optional(),
    events: z.array(z.enum(ALERT_EVENTS)).optional(),
    after: z.int().min(1).max(1000).optional(),
    withLog: yesNo,
    report: z.enum(['daily', 'weekly']).optional(),
  }),
  'alerts.test': object({ name: words }),
  'alerts.remove': object({ name: words }),
  'templates.list': none,
  'recipes.list': none,
  'recipes.follow': object({
    recipe: words,
    answers: z.record(words, words),
    folder: words.optional(),
    dryRun: yesNo,
  }),
  'watch.sample': object({ job: z.unknown() }),
  'disks.list': none,
  'backups.snapshots': object({
    ...asking,
    path: words.min(1).optional(),
    all: yesNo,
    retain: z.partialRecord(z.enum(RETAIN_RULES), count).optional(),
  }),
  'backups.files': object({ ...asking, ...moment, inside: words.optional(), search: words.optional() }),
  'backups.restore': object({
    ...asking,
    ...moment,
    paths: z.array(words.min(1)).max(1000).optional(),
    to: words.min(1),
    newFolder: yesNo,
  }),
  'backups.verify': object({ job: jobRef, step, token }),
  'backups.progress': object({ token: words }),
  'backups.stop': object({ token: words }),
  'backups.accept': object({ job: jobRef, step, newRepository: yesNo }),
  'backups.convert': object({ job: jobRef, dryRun: yesNo }),
  'backups.sheet': object({ job: jobRef, step }),
  'window.open': object({ jobId: id.optional() }),
  'os.status': none,
  'os.set': object({
    wake: yesNo,
    login: yesNo,
    backend: z.enum(['systemd', 'cron', 'launchd', 'schtasks']).optional(),
  }),
  'doctor.run': none,
  'import.scan': object({
    format: importFormat.optional(),
    crontab: object({ text: largeText, hasUsers: yesNo }).optional(),
  }),
  'import.add': object({ found: z.array(found), dryRun: yesNo, suggested: yesNo }),
};

/** Checks a call from outside, and throws an error that names the faulty field. */
export function checkCall(
  method: unknown,
  params: unknown,
): { method: MethodName; params: Params<MethodName> } {
  if (typeof method !== 'string' || !Object.hasOwn(SCHEMAS, method)) {
    throw badInput(`there is no method ${String(JSON.stringify(method)).slice(0, 100)}`);
  }
  const name = method as MethodName;
  return { method: name, params: parseWith<Params<MethodName>>(SCHEMAS[name], params ?? {}) };
}
