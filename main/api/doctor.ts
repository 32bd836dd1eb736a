import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../base/errors.js';
import { type Paths, resolveUserPath } from '../base/paths.js';
import { describeDuration, describeSize, plural } from '../base/units.js';
import type { Api } from '../contract/methods.js';
import type { DoctorCheck, Finding, Role } from '../contract/views.js';
import type { Engine } from '../engine/engine.js';
import { linksOf } from '../engine/life/linked.js';
import { hasOwnEnvironment } from '../engine/spec.js';
import { searchPathOf } from '../platform/environment.js';
import type { Platform } from '../platform/platform.js';
import type { SqliteStore } from '../store/store.js';
import { checkAlarm, checkLogin, checkWake } from '../wake/checks.js';

export interface DoctorParts {
  role: Role;
  paths: Paths;
  engine: Pick<Engine, 'fault'>;
  store: SqliteStore;
  warnings: string[];
  platform: Pick<Platform, 'networkService' | 'scheduler' | 'grants' | 'processes' | 'screen'>;
}

const LITTLE_ROOM = 50_000_000;
const MAX_NAMED = 5;

const ok = (detail: string): Finding => ({ status: 'ok', detail });
const warning = (detail: string, fix: string): Finding => ({ status: 'warning', detail, fix });
const fault = (detail: string, fix: string): Finding => ({ status: 'fault', detail, fix });

function checkStore({ engine, store, paths, warnings }: DoctorParts): Finding {
  if (engine.fault)
    return fault(engine.fault, `Make room in ${paths.home}, and check that you can write there.`);
  const verdict = store.db.get<{ quick_check: string }>('PRAGMA quick_check(1)')?.quick_check;
  if (verdict !== 'ok')
    return fault(
      `${paths.store} is damaged: ${verdict}`,
      'Save "lull export", then restart Lull to restore its backup.',
    );
  if (warnings.length)
    return warning(warnings.join(' '), 'Check "lull ls" and "lull settings" for what is missing.');
  const { bavail, bsize } = fs.statfsSync(paths.home);
  if (bavail * bsize < LITTLE_ROOM)
    return warning(
      `only ${describeSize(bavail * bsize)} is free for ${paths.home}`,
      'Make room, or run "lull prune".',
    );
  return ok(`${paths.store} is sound, with ${plural(store.jobs.count({}), 'job')}`);
}

async function checkOwner({ role }: DoctorParts, api: Pick<Api, 'call'>, isWoken: boolean): Promise<Finding> {
  if ((await api.call('status.get', {})).hold)
    return warning('all jobs are paused', 'Run "lull resume --all".');
  if (role !== 'command')
    return ok(`${role === 'app' ? 'the app' : `lull ${role}`} is running jobs (pid ${process.pid})`);
  if (isWoken) return ok('Lull is closed, and the OS wakes it');
  return warning('nothing is running jobs', 'Run "lull open", "lull serve" or "lull os install".');
}

async function checkSignals(
  { platform: { networkService } }: DoctorParts,
  api: Pick<Api, 'call'>,
): Promise<DoctorCheck[]> {
  const { power, battery, network, wifi, idleSeconds, overrides, sources } = await api.call(
    'signals.get',
    {},
  );
  const judge = (
    name: keyof typeof overrides,
    value: string | null,
    source: string,
    fix: string,
  ): DoctorCheck => {
    if (name in overrides)
      return {
        name,
        ...warning(
          `you have set it to ${overrides[name]}`,
          `Run "lull signals clear ${name}" to read it again.`,
        ),
      };
    if (value === null) return { name, ...warning(`unknown, so it counts as met (source: ${source})`, fix) };
    return { name, ...ok(`${value}, from ${source}`) };
  };
  const level = battery === null ? (power === 'ac' ? 'none' : null) : `${Math.round(battery)}%`;
  const byHand = (example: string) => `set it by hand: "lull signals set ${example}".`;
  const networkFix = `${networkService ? `Use ${networkService}, or` : 'You can'} ${byHand('network=metered')}`;
  return [
    judge('power', power === 'unknown' ? null : power, sources.power, `You can ${byHand('power=ac')}`),
    judge('battery', level, sources.power, `You can ${byHand('battery=50')}`),
    network === 'online'
      ? {
          name: 'network',
          ...warning(`online, but ${sources.network} cannot tell whether it is metered`, networkFix),
        }
      : judge(
          'network',
          network === 'unknown' ? null : `${network}${wifi ? ` (${wifi})` : ''}`,
          sources.network,
          networkFix,
        ),
    judge(
      'idle',
      idleSeconds === null ? null : describeDuration(idleSeconds * 1000),
      sources.idle,
      'Keep the app or "lull serve" running inside your desktop session.',
    ),
  ];
}

const checkTray = (hasTray: boolean): Finding =>
  hasTray
    ? ok('this desktop has a tray')
    : warning(
        'no tray was found, so the app opens its window instead',
        'On GNOME, install the AppIndicator extension; elsewhere, add a status tray to the panel.',
      );

const checkGrants = (grants: string): Finding =>
  ok(
    `the system does not tell; if a job cannot reach a host or a folder, allow Lull ${grants}. An update may undo that`,
  );

async function checkSecrets(api: Pick<Api, 'call'>): Promise<Finding> {
  const { names, backend } = await api.call('secrets.list', {});
  if (!backend.startsWith('file')) return ok(`kept in the ${backend}`);
  const detail = `kept in a ${backend}, not in a keyring`;
  if (!names.length) return ok(`none yet; they would be ${detail}`);
  return warning(
    detail,
    'Start a keyring such as GNOME Keyring, then set them again with "lull secret set".',
  );
}

async function checkLinks(api: Pick<Api, 'call'>): Promise<Finding> {
  const { links } = await api.call('links.list', { refresh: true });
  const faults = links.flatMap((link) => link.faults.map(({ message }) => message.split('\n')[0]));
  return faults.length
    ? warning(
        faults.join('; '),
        'Mend the file or bring it back, or run "lull unlink". Until then its jobs stay as they were.',
      )
    : ok(links.map((link) => `${link.path}, with ${plural(link.jobs, 'job')}`).join('; '));
}

/** Only a command given as a list names its program for certain. */
async function checkPath({ store, platform }: DoctorParts): Promise<Finding> {
  const processes = await platform.processes();
  const search = searchPathOf(await processes.environment()) ?? '';
  const missing = store.jobs.list({ states: ['enqueued', 'blocked'] }).flatMap(({ spec }) => {
    const [program] =
      Array.isArray(spec.command) && !spec.env?.PATH && !hasOwnEnvironment(spec) ? spec.command : [];
    if (!program || program !== path.basename(program)) return [];
    return processes.findProgram(program, search, resolveUserPath(spec.cwd ?? '~'))
      ? []
      : `"${program}" of ${spec.name}`;
  });
  if (!missing.length) return ok(search);
  return fault(
    `${search} lacks ${missing.slice(0, MAX_NAMED).join(', ')}${missing.length > MAX_NAMED ? ' and more' : ''}`,
    "Give the program's full path, or add its folder to the PATH of your login shell and restart Lull.",
  );
}

/** A check that fails is a finding, and does not keep the others from running. */
async function named(name: string, check: () => Finding | Promise<Finding>): Promise<DoctorCheck> {
  try {
    return { name, ...(await check()) };
  } catch (error) {
    return {
      name,
      ...warning(`it could not be checked: ${messageOf(error)}`, 'Remove that cause, and check again.'),
    };
  }
}

export async function examine(parts: DoctorParts, api: Pick<Api, 'call'>): Promise<DoctorCheck[]> {
  const { home } = parts.paths;
  const { grants } = parts.platform;
  const { wake, login, alarm } = await api.call('os.status', {});
  const screen = await parts.platform.screen();
  const checks = await Promise.all([
    named('store', () => checkStore(parts)),
    named('owner', () => checkOwner(parts, api, wake.installed)),
    named('OS wake-up', () => checkWake(parts, wake)),
    alarm ? named('wake from sleep', () => checkAlarm(alarm)) : [],
    named('start at login', () => checkLogin(home, login)),
    named('notifications', () => screen.checkNotifications()),
    named('tray', () => screen.hasTray().then(checkTray)),
    checkSignals(parts, api),
    named('secrets', () => checkSecrets(api)),
    linksOf(parts.store).length ? named('linked files', () => checkLinks(api)) : [],
    named('PATH', () => checkPath(parts)),
    grants ? named('permissions', () => checkGrants(grants)) : [],
  ]);
  return checks.flat();
}
