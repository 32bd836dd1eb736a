import fs from 'node:fs';
import path from 'node:path';
import { LullError } from '../base/errors.js';
import type { OsStatus } from '../contract/views.js';
import { type Plan, configFolder, writeFiles } from './backend.js';
import { attempt, run, windowsTool } from './exec.js';
import { type Launcher, currentLauncher, launcherToKeep } from './launcher.js';
import { agentFile, plist } from './plist.js';
import { desktopWord, windowsWord } from './quote.js';
import { changeRecord, entryName, readRecord } from './record.js';
import { refuseControlCharacters } from './wake.js';

/*
 * "Start at login". Electron's own login items would leave out Linux, could not be set by a command, and on macOS
 * pass no arguments and fail silently for an unsigned app.
 */

const CURRENT_VERSION = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion';
const RUN_KEY = `${CURRENT_VERSION}\\Run`;
/** Where Task Manager keeps its switch for each value of the Run key. */
const APPROVED_KEY = `${CURRENT_VERSION}\\Explorer\\StartupApproved\\Run`;

const reg = (verb: string, key: string, name: string, ...rest: string[]): string[] => [
  ...[windowsTool('reg.exe'), verb, key, '/v', name],
  ...rest,
];

const labelOf = (name: string): string => `app.lull.login.${name}`;

const fileOf = (name: string, platform: NodeJS.Platform): string =>
  platform === 'darwin'
    ? agentFile(labelOf(name))
    : path.join(configFolder(), 'autostart', `${name}.desktop`);

// The program's own path may hold neither "=" nor "%"; as an argument of `nice -n 0` it may.
const desktopEntry = (argv: string[]): string => `[Desktop Entry]
Type=Application
Name=Lull
Comment=Runs your background jobs
Icon=lull
Exec=${[...(/[=%]/.test(argv[0] ?? '') ? ['nice', '-n', '0'] : []), ...argv].map(desktopWord).join(' ')}
Terminal=false
`;

export function planLogin(home: string, { app }: Launcher, platform = process.platform): Plan {
  if (!app)
    throw new LullError(
      'failed',
      'starting at login needs the desktop app, and this Lull runs on plain Node',
    );
  const [name, argv] = [entryName(home), [...app, '--hidden', `--home=${home}`]];
  refuseControlCharacters(argv);
  if (platform === 'win32') {
    const value = argv.map(windowsWord).join(' ');
    return { files: [], commands: [reg('add', RUN_KEY, name, '/t', 'REG_SZ', '/d', value, '/f')] };
  }
  const content =
    platform === 'darwin'
      ? plist({
          Label: labelOf(name),
          ProgramArguments: argv,
          RunAtLoad: true,
          AbandonProcessGroup: true,
          ProcessType: 'Interactive',
          LimitLoadToSessionType: 'Aqua',
        })
      : desktopEntry(argv);
  return { files: [{ path: fileOf(name, platform), content }], commands: [] };
}

async function register(home: string, launcher: Launcher): Promise<void> {
  const plan = planLogin(home, launcher);
  writeFiles(plan);
  for (const command of plan.commands) await run(command);
  changeRecord(home, { login: { launcher } });
}

export async function installLogin(home: string): Promise<void> {
  await register(home, currentLauncher());
  if (process.platform === 'win32') await attempt(reg('delete', APPROVED_KEY, entryName(home), '/f'));
}

export async function uninstallLogin(home: string): Promise<void> {
  const name = entryName(home);
  if (process.platform !== 'win32') fs.rmSync(fileOf(name, process.platform), { force: true });
  else for (const key of [RUN_KEY, APPROVED_KEY]) await attempt(reg('delete', key, name, '/f'));
  changeRecord(home, { login: undefined });
}

/** For the app at its start: follows a move or an update, unless the user has switched the item off in the OS. */
export async function refreshLogin(home: string): Promise<void> {
  const recorded = readRecord(home).login?.launcher;
  const launcher = recorded && launcherToKeep(recorded, true);
  if (launcher && launcher !== recorded && (await loginStatus(home)).installed)
    await register(home, launcher);
}

export async function loginStatus(home: string): Promise<OsStatus['login']> {
  const name = entryName(home);
  const none = { installed: false, detail: 'there is no login item' };
  const switchedOff = { installed: false, detail: "it is switched off in the system's settings" };
  if (process.platform === 'win32') {
    if ((await attempt(reg('query', RUN_KEY, name))).code !== 0) return none;
    const isOff = /REG_BINARY\s+0[13579]/.test((await attempt(reg('query', APPROVED_KEY, name))).stdout);
    return isOff ? switchedOff : { installed: true, detail: `the value ${name} in ${RUN_KEY}` };
  }
  const file = fileOf(name, process.platform);
  if (!fs.existsSync(file)) return none;
  const isOff = /^(Hidden=true|X-GNOME-Autostart-enabled=false)/m.test(fs.readFileSync(file, 'utf8'));
  return isOff ? switchedOff : { installed: true, detail: file };
}
