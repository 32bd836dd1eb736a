import { LullError } from '../base/errors.js';
import type { OsStatus } from '../contract/views.js';
import { type Launcher, type Plan, writeFiles } from '../platform/entries.js';
import { run } from '../platform/exec.js';
import { refuseControlCharacters } from './entry.js';
import { lastingLauncher, launcherToKeep } from './launcher.js';
import { type Site, changeRecord, entryName, readRecord } from './record.js';

/* "Start at login". */

export async function planLogin({ paths: { home }, platform }: Site, { app }: Launcher): Promise<Plan> {
  if (!app)
    throw new LullError(
      'failed',
      'starting at login needs the desktop app, and this Lull runs on plain Node',
    );
  const argv = [...app, '--hidden', `--home=${home}`];
  refuseControlCharacters(argv);
  return (await platform.loginItem()).plan(entryName(home), argv);
}

async function register(site: Site, launcher: Launcher): Promise<void> {
  const plan = await planLogin(site, launcher);
  writeFiles(plan);
  for (const command of plan.commands) await run(command);
  changeRecord(site.paths.home, { login: { launcher } });
}

export async function installLogin(site: Site): Promise<void> {
  await register(site, lastingLauncher());
  await (await site.platform.loginItem()).switchOn?.(entryName(site.paths.home));
}

export async function uninstallLogin({ paths: { home }, platform }: Site): Promise<void> {
  await (await platform.loginItem()).remove(entryName(home));
  changeRecord(home, { login: undefined });
}

/** For the app at its start: follows a move or an update, unless the user has switched the item off in the OS. */
export async function refreshLogin(site: Site): Promise<void> {
  const recorded = readRecord(site.paths.home).login?.launcher;
  const launcher = recorded && launcherToKeep(recorded, true);
  if (launcher && launcher !== recorded && (await loginStatus(site)).installed)
    await register(site, launcher);
}

export async function loginStatus({ paths: { home }, platform }: Site): Promise<OsStatus['login']> {
  const found = await (await platform.loginItem()).find(entryName(home));
  if (!found) return { installed: false, detail: 'there is no login item' };
  return {
    installed: !found.isOff,
    detail: found.isOff ? "it is switched off in the system's settings" : found.place,
  };
}
