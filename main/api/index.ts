import type { MethodName, Params, Result } from '../contract/methods.js';
import type { Handlers } from './handler.js';

/* Each area loads at its first use, so that a short command pays only for what it needs. */
const add = () => import('./add.js');
const edit = () => import('./edit.js');
const query = () => import('./query.js');
const detail = () => import('./detail.js');
const manage = () => import('./manage.js');
const state = () => import('./state.js');
const os = () => import('./os.js');
const doctor = () => import('./doctor.js');
const imports = () => import('./import.js');
const secrets = () => import('./secrets.js');
const templates = () => import('./templates.js');
const recipes = () => import('./recipes.js');
const links = () => import('./links.js');
const environment = () => import('./environment.js');
const restore = () => import('../kinds/backup/api/reading.js');
const backups = () => import('../kinds/backup/api/upkeep.js');
const history = () => import('./history.js');
const alerts = () => import('./alerts.js');
const timeline = () => import('./timeline.js');

const AREAS = {
  'jobs.add': add,
  'jobs.edit': edit,
  'jobs.test': edit,
  'jobs.list': query,
  'jobs.count': query,
  'jobs.tags': query,
  'jobs.overview': query,
  'runs.list': history,
  'report.get': history,
  'habits.get': history,
  'alerts.list': alerts,
  'alerts.add': alerts,
  'alerts.test': alerts,
  'alerts.remove': alerts,
  'logs.read': query,
  'logs.own': query,
  'jobs.get': detail,
  'jobs.preview': detail,
  'jobs.export': detail,
  'jobs.run': manage,
  'jobs.cancel': manage,
  'operations.cancel': manage,
  'jobs.skip': manage,
  'jobs.pause': manage,
  'jobs.snooze': manage,
  'jobs.remove': manage,
  'jobs.restore': manage,
  'jobs.reply': manage,
  'jobs.prune': manage,
  'events.emit': manage,
  'jobs.environment': environment,
  'links.list': links,
  'links.add': links,
  'links.remove': links,
  'links.detach': links,
  'timeline.get': timeline,
  'signals.get': state,
  'signals.set': state,
  'status.get': state,
  'hold.set': state,
  'settings.get': state,
  'settings.set': state,
  'notices.list': state,
  'notices.clear': state,
  'owner.yield': state,
  'secrets.list': secrets,
  'secrets.set': secrets,
  'secrets.undo': secrets,
  'secrets.remove': secrets,
  'templates.list': templates,
  'recipes.list': recipes,
  'recipes.follow': recipes,
  'watch.sample': () => import('../kinds/watch/api.js'),
  'disks.list': recipes,
  'backups.snapshots': restore,
  'backups.files': restore,
  'backups.restore': restore,
  'backups.progress': restore,
  'backups.stop': restore,
  'backups.verify': backups,
  'backups.accept': backups,
  'backups.convert': backups,
  'backups.sheet': backups,
  'window.open': state,
  'os.status': os,
  'os.set': os,
  'doctor.run': doctor,
  'import.scan': imports,
  'import.add': imports,
} satisfies { [M in MethodName]: () => Promise<{ handlers: Handlers<M, never> }> };

type HandlerOf<Area> = Area extends () => Promise<{ handlers: infer All }> ? All[keyof All] : never;
/** All that the areas ask for, together. */
type Parts =
  HandlerOf<(typeof AREAS)[MethodName]> extends (parts: infer All, params: never) => unknown ? All : never;

const loaded = new Map<MethodName, Promise<unknown>>();

export async function handle<M extends MethodName>(
  parts: Parts,
  method: M,
  params: Params<M>,
): Promise<Result<M>> {
  if (!loaded.has(method)) loaded.set(method, AREAS[method]());
  const { handlers } = (await loaded.get(method)) as { handlers: Handlers<M, Parts> };
  return handlers[method](parts, params);
}
