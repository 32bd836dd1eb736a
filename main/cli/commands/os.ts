import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { shellWord } from '../../base/quote.js';
import { localTime } from '../../base/units.js';
import type { OsStatus } from '../../contract/views.js';
import { resolvePaths } from '../../host/home.js';
import { currentPlatform } from '../../platform/current.js';
import { BACKEND_NAMES, type BackendName, type Plan } from '../../platform/entries.js';
import { currentLauncher } from '../../wake/launcher.js';
import { whileClosed } from '../../wake/next-wake.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond } from '../output.js';

type Options = JsonOption & {
  login?: boolean;
  dryRun?: boolean;
  backend?: string;
  all?: boolean;
  force?: boolean;
};

function backendOf(word: string | undefined): BackendName | undefined {
  const backend = BACKEND_NAMES.find((name) => name === word?.toLowerCase());
  if (word !== undefined && !backend)
    throw badInput(`--backend: must be one of ${BACKEND_NAMES.join(', ')}, not "${word}"`);
  return backend;
}

async function planOf(login: boolean | undefined, backend: BackendName | undefined): Promise<Plan> {
  const site = { paths: resolvePaths(), platform: currentPlatform };
  if (login) return (await import('../../wake/login-item.js')).planLogin(site, currentLauncher());
  const next = (await api().call('jobs.overview', { limit: 1 })).next[0]?.nextRunAt;
  const alarm = (await api().call('os.status', {})).alarm?.nextAt;
  const times = {
    ...whileClosed({ deadline: next ? Date.parse(next) : null, recheck: false }, Date.now()),
    alarm: alarm ? Date.parse(alarm) : null,
  };
  return (await import('../../wake/entry.js')).planWake(site, times, backend);
}

const planLines = ({ files, commands }: Plan): string[] => [
  ...files.flatMap(({ path, content }) => [`── ${path} ──`, ...content.split('\n')]),
  ...commands.map((argv) => `$ ${argv.map(shellWord).join(' ')}`),
  'This was a dry run: nothing was changed.',
];

const statusLines = ({ wake, login, alarm }: OsStatus): string[] => [
  `Run jobs when Lull is closed: ${wake.installed ? 'on' : 'off'} (${wake.detail})`,
  ...(wake.installed && wake.obstacle ? [`It cannot work now: ${wake.obstacle}`] : []),
  ...(wake.installed
    ? [`Next wake-up: ${wake.nextWakeAt ? localTime(wake.nextWakeAt) : 'none is needed'}`]
    : []),
  ...(alarm?.obstacle ? [`Wake from sleep: no, since ${alarm.obstacle}. ${alarm.fix}`] : []),
  ...(alarm?.nextAt && !alarm.obstacle ? [`Wake from sleep: ${localTime(alarm.nextAt)}`] : []),
  `Start at login: ${login.installed ? 'on' : 'off'} (${login.detail})`,
];

function carryOut(
  action: string,
  login: boolean | undefined,
  backend: BackendName | undefined,
): Promise<OsStatus> {
  if (action === 'status') return api().call('os.status', {});
  if (action === 'install') return api().call('os.set', login ? { login } : { wake: true, backend });
  return api().call('os.set', login ? { login: false } : { wake: false });
}

export default function os(command: Command): void {
  command
    .argument('<action>', 'install, uninstall or status')
    .option('--login', 'act on "Start at login" instead of the wake-up')
    .option('--backend <name>', `with install: ${BACKEND_NAMES.join(', ')}`)
    .option('--all', 'with uninstall: both entries, and the secrets in the keyring')
    .option('--force', 'with --all: do not ask before the secrets go')
    .option('--dry-run', 'with install: print the files and commands, and change nothing');
  examples(
    command,
    'lull os install',
    'lull os install --login',
    'lull os install --dry-run --backend launchd',
    'lull os status',
    'lull os uninstall --all    # before you remove Lull',
  ).action(async (action: string, options: Options) => {
    if (!['install', 'uninstall', 'status'].includes(action))
      throw badInput(`say install, uninstall or status, not "${action}"`);
    const backend = backendOf(options.backend);
    if (action !== 'install' && (backend ?? options.dryRun))
      throw badInput('--backend and --dry-run go with "install"');
    if (backend && options.login) throw badInput('--backend cannot go with --login');
    if (options.all && (action !== 'uninstall' || options.login))
      throw badInput('--all goes only with "uninstall"');
    if (options.force && !options.all) throw badInput('--force goes with --all');
    if (options.all) return (await import('../uninstall.js')).uninstallAll(options);
    if (options.dryRun) respond(options, await planOf(options.login, backend), planLines);
    else respond(options, await carryOut(action, options.login, backend), statusLines);
  });
}
