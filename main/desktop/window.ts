import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { BrowserWindow, type IpcMainInvokeEvent, Menu, app, nativeTheme } from 'electron';
import { logged } from '../base/own-log.js';
import { packagePath } from '../base/paths.js';
import type { Pushes, Route } from '../contract/channels.js';
import type { Api } from '../contract/methods.js';
import { applicationMenu, textMenu } from './application-menu.js';
import { FileDialogs } from './file-dialogs.js';
import { serveWindow } from './ipc.js';
import { openLink } from './links.js';
import { quitOrAsk } from './quit.js';

const PAGE = pathToFileURL(packagePath('dist', 'renderer', 'index.html'));

const FULL = { width: 1040, height: 700, minWidth: 800, minHeight: 560 };
const SMALL = { width: 460, height: 190, minWidth: 320, minHeight: 140 };
/** A page that hangs must not hold up a quit. */
const CLOSE_TIMEOUT_MS = 5000;
/** A Wayland compositor does not say that it has refused the focus. One that grants it has done so by then. */
const FOCUS_MS = 300;

/** Lull's one window. Closing destroys it, so that it costs nothing while it is away. */
export class MainWindow {
  private window: BrowserWindow | undefined;
  private route: Route = { screen: 'jobs' };
  private showing = new Set<number>();
  private awaitingFocus: NodeJS.Timeout | undefined;
  private saving: Promise<unknown> = Promise.resolve();

  constructor(private readonly api: Api) {
    const quit = () => quitOrAsk(api, (route) => this.open(route));
    serveWindow({
      api,
      quit,
      files: new FileDialogs(api, () => this.window),
      isTrusted: (event) => this.isTrusted(event),
      initialRoute: () => this.route,
      setShowing: (ids) => void (this.showing = new Set(ids)),
      onSelfTest: (progress) => this.push('self-test', progress),
      onceClosed: (listener) => void this.window?.once('closed', listener),
      onSaving: (saved) => void (this.saving = Promise.allSettled([this.saving, saved])),
    });
    Menu.setApplicationMenu(
      Menu.buildFromTemplate(
        applicationMenu(
          (command) => this.push('command', command),
          () => void quit(),
        ),
      ),
    );
  }

  open(route?: Route): void {
    // A question gets a small window to itself, which has room for nothing else.
    if (this.route.screen === 'reply' && route?.screen !== 'reply') this.window?.destroy();
    if (route?.screen === 'reply' && this.window && this.route.screen !== 'reply')
      return this.open({ screen: 'job', id: route.id });
    if (route || !this.window) this.route = route ?? { screen: 'jobs' };
    if (!this.window) return this.create();
    if (route) this.push('route', route);
    this.raise(this.window);
  }

  /** Closes it as a person would, so that the page saves what was typed. */
  async close(): Promise<void> {
    const closed = this.window ? once(this.window, 'closed') : Promise.resolve();
    this.window?.close();
    await Promise.race([closed.then(() => this.saving), delay(CLOSE_TIMEOUT_MS)]);
  }

  isShowing(jobId: number): boolean {
    return this.showing.has(jobId) && (this.window?.isFocused() ?? false);
  }

  /**
   * Under Wayland an open window gets the focus only with a token from the click, and Electron takes none from a tray or
   * from Lull's notifications. A window that appears needs none, so one that was refused is shown anew.
   */
  private raise(window: BrowserWindow): void {
    if (window.isMinimized()) window.restore();
    window.show();
    window.focus();
    // GNOME 43 would give it the keyboard and never draw it again, so this is kept to where it is known to work.
    if (!process.env.WAYLAND_DISPLAY || !process.env.XDG_CURRENT_DESKTOP?.includes('KDE')) return;
    clearTimeout(this.awaitingFocus);
    this.awaitingFocus = setTimeout(() => {
      if (window.isDestroyed() || window.isFocused()) return;
      window.hide();
      window.show();
    }, FOCUS_MS);
  }

  private isTrusted({ senderFrame }: IpcMainInvokeEvent): boolean {
    if (!senderFrame || senderFrame !== this.window?.webContents.mainFrame) return false;
    const { protocol, pathname } = new URL(senderFrame.url);
    return protocol === 'file:' && decodeURIComponent(pathname) === decodeURIComponent(PAGE.pathname);
  }

  private push<C extends keyof Pushes>(channel: C, value: Pushes[C]): void {
    if (this.window && !this.window.webContents.isDestroyed())
      this.window.webContents.send(`lull:${channel}`, value);
  }

  private create(): void {
    const window = new BrowserWindow({
      title: 'Lull',
      icon: packagePath('resources', 'icon.png'),
      ...(this.route.screen === 'reply' ? SMALL : FULL),
      useContentSize: true,
      show: false,
      autoHideMenuBar: true,
      backgroundColor: nativeTheme.shouldUseDarkColors ? '#1e1f22' : '#ffffff',
      webPreferences: {
        preload: packagePath('dist', 'preload.cjs'),
        sandbox: true,
        contextIsolation: true,
        spellcheck: false,
      },
    });
    this.window = window;
    // On macOS only an app that is in the Dock has a menu bar.
    void app.dock?.show();
    const { webContents } = window;
    const unsubscribe = this.api.subscribe((event) => this.push('event', event));
    webContents.session.setPermissionRequestHandler((_contents, _permission, decide) => decide(false));
    webContents.on('will-navigate', (event) => event.preventDefault());
    webContents.setWindowOpenHandler(({ url }) => {
      openLink(url);
      return { action: 'deny' };
    });
    webContents.on('context-menu', (_event, clicked) => {
      const items = textMenu(clicked);
      if (items.length) Menu.buildFromTemplate(items).popup({ window });
    });
    webContents.on('render-process-gone', () => window.destroy());
    window.once('ready-to-show', () => window.show());
    // Under Wayland a hidden window is never painted, and so never ready.
    if (process.env.WAYLAND_DISPLAY) webContents.once('did-finish-load', () => window.show());
    window.on('closed', () => {
      unsubscribe();
      app.dock?.hide();
      this.window = undefined;
      this.showing = new Set();
    });
    // Fails only if the window is closed while it loads.
    window.loadURL(PAGE.href).catch(logged('loading the window'));
  }
}
