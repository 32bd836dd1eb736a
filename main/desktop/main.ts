import '../base/plain-files.js';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { app, dialog } from 'electron';
import { Session } from '../socket/session.js';
import { messageOf } from '../base/errors.js';
import { logged } from '../base/own-log.js';
import { makeHome } from '../base/paths.js';
import type { Route } from '../contract/channels.js';
import { resolvePaths } from '../host/home.js';
import { Owner } from '../host/owner.js';
import { startScheduler } from '../host/scheduler.js';
import { APP_ID } from '../platform/app-id.js';
import { currentPlatform } from '../platform/current.js';
import { installCliShim } from '../wake/cli-shim.js';
import { currentLauncher, isPassing, lastingLauncher } from '../wake/launcher.js';
import { readRecord, serially } from '../wake/record.js';
import { type WindowControl, desktopServices } from './services.js';
import { quitAtSessionEnd } from './session-end.js';
import { showTray } from './tray.js';
import { MainWindow } from './window.js';
import { quitOrAsk } from './quit.js';

/** A login item or a task has no variables, and names Lull's folder this way. */
const home = process.argv.find((arg) => arg.startsWith('--home='))?.slice('--home='.length);
if (home) process.env.LULL_HOME = home;
const paths = resolvePaths();
/** Started at login: it shows nothing but its icon. */
const hidden = process.argv.includes('--hidden');
/** From `lull open`: the window is wanted, at a job's page if an id follows. */
const show = process.argv.find((arg) => arg.startsWith('--show='))?.slice('--show='.length);

const routeTo = (id: string | undefined): Route | undefined =>
  Number(id) > 0 ? { screen: 'job', id: Number(id) } : undefined;

/** The window's code loads when it is first opened. */
function lazyWindow(session: () => Session): WindowControl & { close(): Promise<void> | undefined } {
  let window: MainWindow | undefined;
  return {
    open: (route) =>
      void import('./window.js').then(({ MainWindow }) => (window ??= new MainWindow(session())).open(route)),
    isShowing: (jobId) => window?.isShowing(jobId) ?? false,
    close: () => window?.close(),
  };
}

async function refreshLoginItem(): Promise<void> {
  if (!readRecord(paths.home).login) return;
  const { refreshLogin } = await import('../wake/login-item.js');
  await serially(() => refreshLogin({ paths, platform: currentPlatform }));
}

/**
 * Task Scheduler cannot ask for Electron as plain Node, so it starts the app, which passes the call on. It waits,
 * since a child may not outlive its task, and the task's result should be that of `run-due`.
 */
function handOverToRunDue(): void {
  const {
    cli: [program = '', ...args],
    env,
  } = currentLauncher();
  const options = { env: { ...process.env, ...env }, stdio: 'ignore', windowsHide: true } as const;
  process.exit(spawnSync(program, [...args, 'run-due'], options).status ?? 1);
}

/** Gives whether the app is about to start again from there. */
function offerMove(): boolean {
  const answer = dialog.showMessageBoxSync({
    message: 'Move Lull to the Applications folder?',
    detail: 'From where it is now, macOS cannot start it for your jobs after a restart.',
    buttons: ['Move it', 'Not now'],
    cancelId: 1,
  });
  return answer === 0 && app.moveToApplicationsFolder();
}

async function start(): Promise<void> {
  if (isPassing(currentLauncher()) && offerMove()) return;
  const window = lazyWindow(() => session);
  const desktop = desktopServices(window);
  let owner: Owner | null = null;
  // While `run-due` or `lull serve` has the store, the app is its client; it takes over the moment that ends.
  const session: Session = new Session(paths, {
    sockets: currentPlatform.sockets,
    onConnect: (other) =>
      void (
        other.role === 'run-due' && other.call('owner.yield', {}).catch(logged('asking run-due to give way'))
      ),
    async take() {
      const taken = (owner = Owner.take(paths, 'app', desktop));
      try {
        if (taken) await (await startScheduler(taken)).watchTriggers();
      } catch (error) {
        await taken?.close();
        throw error;
      }
      if (taken) refreshLoginItem().catch(logged('refreshing the login item'));
      void taken?.ended.then(() => app.quit());
      return taken;
    },
  });

  let hideTray: (() => void) | undefined = undefined;
  let quitting: Promise<void> | undefined;
  const quit = async () => {
    hideTray?.();
    await window.close();
    await session.close();
    await owner?.close();
  };
  app.on('before-quit', (event) => {
    event.preventDefault();
    quitting ??= quit().finally(() => app.exit(0));
  });
  quitAtSessionEnd(() => Boolean(owner?.engine.active.length));
  app.on('second-instance', (_event, _argv, _folder, data) => {
    const other = data as { hidden?: boolean; show?: string } | null;
    if (!other?.hidden) window.open(routeTo(other?.show));
  });
  app.on('activate', () => window.open());

  const { welcomed } = await session.call('settings.get', {});
  const screen = await currentPlatform.screen();
  const hasTray = await screen.hasTray();
  if (quitting) return;
  const putInTray = () => {
    hideTray?.();
    const open = (route?: Route) => window.open(route);
    hideTray = showTray(session, { open, quit: () => void quitOrAsk(session, open) });
  };
  // Even without one, since Electron also knows X11's older kind of tray.
  putInTray();
  // Electron never tries again with an icon that found no tray, and at a login the panel may come after Lull.
  if (!hasTray) screen.whenTrayComes?.(() => void (quitting ?? putInTray()));
  if (show !== undefined) window.open(routeTo(show));
  else if (!hidden && (!welcomed || !hasTray)) window.open();
}

function giveUp(error: unknown): void {
  console.error(`lull: ${messageOf(error)}`);
  dialog.showErrorBox('Lull cannot start', messageOf(error));
  app.exit(1);
}

try {
  if (process.argv.includes('--run-due')) handOverToRunDue();
  if (process.argv.includes('--install-cli')) {
    console.log(installCliShim(lastingLauncher()));
    process.exit(0);
  }
  makeHome(paths);
  // The single-instance lock goes with this folder, so each LULL_HOME has an app of its own.
  app.setPath('userData', path.join(paths.home, 'app'));
  app.setAppUserModelId(APP_ID);
  // Lists and text draw well without it, and a GPU context would hold memory all day.
  app.disableHardwareAcceleration();
  // The same goes for Chromium's network process, which would also wake up every few seconds.
  const features = [app.commandLine.getSwitchValue('enable-features'), 'NetworkServiceInProcess2'];
  app.commandLine.appendSwitch('enable-features', features.filter(Boolean).join(','));
  app.dock?.hide();
  app.on('window-all-closed', () => undefined);
  // Electron's own answer is a modal box, which would stop every job until someone clicks it.
  process.on('uncaughtException', (error) => console.error(error));
  if (app.requestSingleInstanceLock({ hidden, show })) app.whenReady().then(start).catch(giveUp);
  else app.quit();
} catch (error) {
  giveUp(error);
}
