import { Menu, type MenuItemConstructorOptions, type Tray } from 'electron';

/** Linux tells that a submenu opens, and never that a menu has closed. It is taken to be open for this long. */
const OPEN_MS = 15_000;
/** Elsewhere a click comes after its menu has closed, and must still find it. */
const CLICK_MS = 200;

type Item = MenuItemConstructorOptions;

/** Replacing the menu closes its submenus, and on xfce4-panel so does a new tooltip. Changes wait while the menu is in use. */
export class HeldTray {
  private waiting: (() => void) | undefined;
  private inUse: NodeJS.Timeout | undefined;

  constructor(private readonly tray: Tray) {}

  /** Of several that have to wait, only the last is made. */
  whenFree(change: () => void): void {
    this.waiting = change;
    if (!this.inUse) this.release();
  }

  setMenu(template: Item[]): void {
    const menu = Menu.buildFromTemplate(this.releasing(template));
    this.watch(menu);
    menu.on('menu-will-close', () => this.hold(CLICK_MS));
    this.tray.setContextMenu(menu);
  }

  close(): void {
    clearTimeout(this.inUse);
  }

  private hold(ms = OPEN_MS): void {
    clearTimeout(this.inUse);
    this.inUse = setTimeout(() => this.release(), ms);
  }

  private release(): void {
    const { waiting, tray } = this;
    this.close();
    this.inUse = undefined;
    this.waiting = undefined;
    if (!tray.isDestroyed()) waiting?.();
  }

  private watch(menu: Menu): void {
    menu.on('menu-will-show', () => this.hold());
    for (const { submenu } of menu.items) if (submenu) this.watch(submenu);
  }

  /** A click closes the menu. */
  private releasing(items: Item[]): Item[] {
    return items.map(({ click, submenu, ...item }) => ({
      ...item,
      submenu: Array.isArray(submenu) ? this.releasing(submenu) : submenu,
      click: (...args) => {
        click?.(...args);
        if (click) setImmediate(() => this.release());
      },
    }));
  }
}
