import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { MINUTE } from '../../main/base/units.js';
import { until } from '../support/until.js';
import { startKwin } from './kwin.js';
import { RELEASE } from './login.js';
import { screenText } from './screen-text.js';

const KDE = RELEASE === 'bookworm' ? 5 : 6;
const NOTIFICATIONS = 'org.freedesktop.Notifications';
/** The right end of the panel. */
const TRAY = { x: 966, y: 800, width: 400, height: 60 };

/** Finds Lull's icons by their colour. */
async function trayIcons(login) {
  const { x, y, width, height } = TRAY;
  const pixels = await login.exec(
    'import',
    '-silent',
    '-window',
    'root',
    '-crop',
    `${width}x${height}+${x}+${y}`,
    '+repage',
    '-depth',
    '8',
    'txt:-',
  );
  const isLulls = ([, , red, green, blue]) => blue > 220 && blue - red > 50 && Math.abs(green - red) < 25;
  const dots = [...pixels.matchAll(/^(\d+),(\d+): \((\d+),(\d+),(\d+)/gm)]
    .map((match) => match.slice(1).map(Number))
    .filter(isLulls)
    .sort(([a], [b]) => a - b);
  return dots
    .filter(([left], index) => index === 0 || left - dots[index - 1][0] > 6)
    .map(([left, top]) => ({ x: x + left, y: y + top, width: 16, height: 0 }));
}

async function start(login) {
  const { session } = login.buses;
  // Long enough to read a pop-up on a busy machine.
  login.home.write('.config/plasmanotifyrc', '[Notifications]\nPopupTimeout=12000\n');
  await login.own();
  const { windows, windowsOf } = await startKwin(login);
  const read = screenText(login, windowsOf);
  login.launch(['sh', '-c', 'exec /usr/lib/*/libexec/kactivitymanagerd']);
  await login.owns('org.kde.ActivityManager');

  let panel = [];
  async function setTray(isOn) {
    if (isOn === panel.length > 0) return;
    await Promise.all(panel.map((part) => part.stop('SIGKILL')));
    panel = [];
    if (!isOn) return until(async () => !(await session.hasOwner('org.kde.StatusNotifierWatcher')));
    panel.push(login.launch([`kded${KDE}`]));
    await login.owns('org.kde.StatusNotifierWatcher');
    panel.push(login.launch(['plasmashell', '--no-respawn']));
    await login.owns(NOTIFICATIONS);
  }
  await setTray(true);

  /** As at a login, where PAM hands the wallet a hash of the password. */
  async function startKeyring(password) {
    const salt = randomBytes(56);
    login.home.write('.local/share/kwalletd/kdewallet.salt', salt);
    await login.own();
    const name = `org.kde.kwalletd${KDE}`;
    const call = (member, signature, ...body) =>
      session.call({
        destination: name,
        path: `/modules/kwalletd${KDE}`,
        interface: 'org.kde.KWallet',
        member,
        signature,
        body,
      });
    const hash = [...pbkdf2Sync(password, salt, 50_000, 56, 'sha512')];
    async function open() {
      const daemon = login.launch([`kwalletd${KDE}`]);
      await until(() => call('isOpen', 's', 'kdewallet'));
      await call('pamOpen', 'sayi', 'kdewallet', hash, 0).catch(() => undefined);
      await until(async () => (await call('isOpen', 's', 'kdewallet'))[0], 'the wallet to open');
      return daemon;
    }
    // The Secret Service offers a new wallet only from the next start on.
    await (await open()).stop();
    const daemon = await open();
    return {
      ...daemon,
      asks: /requested to open the wallet/,
      lock: () => call('close', 'sb', 'kdewallet', true),
    };
  }
  return {
    setTray,
    startKeyring,
    windows,
    otherProgram: ['kfontview'],
    /**
     * Plasma places a submenu before it has fetched its items, so at first it may reach off the screen. Plasma 6 on
     * Wayland moves it back, over its own item.
     */
    reopenSubmenu: () =>
      (login.isWayland && KDE === 6) ||
      login.xdotool(
        'sleep',
        1,
        'mousemove_relative',
        0,
        66,
        'sleep',
        1,
        'mousemove_relative',
        '--',
        0,
        -66,
        'click',
        1,
      ),
    trayIcons: () => trayIcons(login),
    popUp: () => read('plasmashell'),
    words: () => read('plasmashell|kwallet|ksecret'),
    async clear() {
      const service = {
        destination: NOTIFICATIONS,
        path: '/org/freedesktop/Notifications',
        interface: NOTIFICATIONS,
      };
      const close = (_, index) =>
        session.call({ ...service, member: 'CloseNotification', signature: 'u', body: [index + 1] }, MINUTE);
      // Its ids count up from 1, and a run of the tests uses fewer than these.
      await Promise.all(Array.from({ length: 100 }, close));
    },
  };
}

export const plasma = {
  name: 'plasma',
  session: 'x11',
  packages: ['plasma-desktop', 'kwin-x11', 'breeze', 'fonts-noto-core', 'tesseract-ocr'],
  env: {
    ...{ XDG_CURRENT_DESKTOP: 'KDE', KDE_FULL_SESSION: 'true', KDE_SESSION_VERSION: KDE },
    ...{ QT_QUICK_BACKEND: 'software', KWIN_COMPOSE: 'N' },
  },
  start,
};

export const plasmaWayland = {
  name: 'plasma-wayland',
  session: 'wayland',
  idleSource: 'the Wayland compositor',
  packages: [
    ...plasma.packages.map((name) => name.replace('x11', 'wayland')),
    ...['xwayland', KDE === 5 ? 'qtwayland5' : 'qt6-wayland'],
  ],
  env: { ...plasma.env, KWIN_COMPOSE: 'Q' },
  start,
};
