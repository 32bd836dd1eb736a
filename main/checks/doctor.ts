import fs from 'node:fs';
import { messageOf } from '../base/errors.js';
import { describeField } from '../base/field-errors.js';
import type { Paths } from '../base/paths.js';
import { shellWord } from '../base/quote.js';
import { describeDuration, describeSize, plural } from '../base/units.js';
import type { Api } from '../contract/methods.js';
import type { DoctorCheck, Finding, Role } from '../contract/views.js';
import { type Engine, UNFINISHED_STATES, UNWELL, isFlapping, linksOf } from '../engine/index.js';
import { unexpandedIn } from '../jobs/warnings/unexpanded.js';
import { searchPathOf } from '../platform/environment.js';
import type { Platform } from '../platform/platform.js';
import type { Users } from '../secrets/uses.js';
import type { SqliteStore } from '../store/store.js';
import { checkAlarm, checkLogin, checkWake } from '../wake/checks.js';
import { withCommandAdvice } from '../words/actions.js';
import { fault, ok, warning } from './finding.js';
import { checkOutbox } from './outbox.js';
import { Readiness } from './readiness.js';
import { checkSecrets } from './secrets.js';

export interface DoctorParts extends Users {
  role: Role;
  paths: Paths;
  engine: Pick<Engine, 'fault'>;
  store: SqliteStore;
  warnings: string[];
  readiness: Pick<Readiness, 'warningsOf'>;
  platform: Pick<Platform, 'networkService' | 'scheduler' | 'grants' | 'diskAccess' | 'processes' | 'screen'>;
}

const LITTLE_ROOM = 50_000_000;
const MAX_NAMED = 5;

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
    const exception = name === 'network' ? ', but a job that needs a Wi-Fi waits' : '';
    if (value === null)
      return { name, ...warning(`unknown, so it counts as met${exception} (source: ${source})`, fix) };
    return { name, ...ok(`${value}, from ${source}`) };
  };
  const unknownLevel = power === 'ac' ? 'none' : null;
  const level = battery === null ? unknownLevel : `${Math.round(battery)}%`;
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

const checkDiskAccess = async (access: NonNullable<Platform['diskAccess']>): Promise<Finding> =>
  (await access.isLacking())
    ? { ...warning('a backup of your home would lack some folders', `${access.advice}.`), remedy: 'grant' }
    : ok('Lull may read all of your files');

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

const checkPath = async ({ platform }: DoctorParts): Promise<Finding> =>
  ok(searchPathOf(await (await platform.processes()).environment()) ?? '');

/** One finding for each of the first jobs that are not well. */
async function checkJobs({ store, readiness }: DoctorParts, api: Pick<Api, 'call'>): Promise<DoctorCheck[]> {
  const { unwell, counts } = await api.call('jobs.overview', { limit: MAX_NAMED });
  const open = store.jobs.list({ states: UNFINISHED_STATES }, { limit: 1000 });
  // What a job lacks is among its problems.
  const warnings = await readiness.warningsOf(
    open.map(({ spec }) => spec),
    { withLacks: false },
  );
  const lacking = [
    ...unwell.flatMap(({ name, problems, health }) =>
      problems
        .filter((problem) => problem.health === 'unready' && health !== 'unready')
        .map((problem) => `${name}: ${withCommandAdvice(problem, name)}`),
    ),
    ...[...warnings].flatMap(([name, own]) => own.map((text) => `${name}: ${text}`)),
  ];
  const more = counts.unwell - unwell.length;
  const findings = [
    ...unwell.map(({ name, health, problem }) =>
      (health === 'warning' ? warning : fault)(`${name}: ${problem}`, `See "lull why ${shellWord(name)}".`),
    ),
    ...open
      .filter((job) => isFlapping(job) && !job.paused)
      .slice(0, MAX_NAMED)
      .map(({ spec: { name } }) =>
        warning(`${name} is flapping`, `See "lull history ${shellWord(name)} --failed".`),
      ),
    ...(more > 0
      ? [warning(`${more} more are not well`, `See "lull ls --health ${UNWELL.join(',')}".`)]
      : []),
    ...[
      ...lacking,
      ...open.flatMap(({ spec }) => unexpandedIn(spec).map((one) => `${spec.name}: ${describeField(one)}`)),
    ]
      .slice(0, MAX_NAMED)
      .map((words) => warning(words, 'Add what is missing, or edit the job.')),
  ];
  const paused = open.filter((job) => job.paused).length;
  const well = `all are well${paused ? `, but ${paused} ${paused === 1 ? 'is' : 'are'} paused` : ''}`;
  return (findings.length ? findings : [ok(counts.all ? well : 'there are none')]).map((one) => ({
    name: 'jobs',
    ...one,
  }));
}

const NO_RESTART: DoctorCheck = {
  name: 'after a restart',
  ...warning(
    'jobs repeat, but nothing starts Lull again, so none would run',
    'Run "lull os install", unless you start "lull serve" at boot yourself.',
  ),
  remedy: 'login',
};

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
  const { grants, diskAccess } = parts.platform;
  const { wake, login, alarm, survivesRestart } = await api.call('os.status', {});
  const screen = await parts.platform.screen();
  const waking = await named('OS wake-up', () => checkWake(parts, wake));
  const checks = await Promise.all([
    named('store', () => checkStore(parts)),
    checkJobs(parts, api),
    checkOutbox(parts),
    Promise.resolve(survivesRestart ? [] : NO_RESTART),
    named('owner', () => checkOwner(parts, api, waking.status === 'ok')),
    Promise.resolve(waking),
    alarm ? named('wake from sleep', () => checkAlarm(alarm)) : [],
    named('start at login', () => checkLogin(home, login)),
    named('notifications', () => screen.checkNotifications()),
    named('tray', () => screen.hasTray().then(checkTray)),
    checkSignals(parts, api),
    named('secrets', () => checkSecrets(parts.secrets)),
    linksOf(parts.store).length ? named('linked files', () => checkLinks(api)) : [],
    named('PATH', () => checkPath(parts)),
    diskAccess ? named('disk access', () => checkDiskAccess(diskAccess)) : [],
    grants ? named('permissions', () => checkGrants(grants)) : [],
  ]);
  return checks.flat();
}
