import { until } from '../support/until.js';
import { RELEASE, SCREEN } from './login.js';

const EXTENSION = 'ubuntu-appindicators@ubuntu.com';

const SETTINGS = `[org/gnome/shell]
welcome-dialog-last-shown-version='999'
[org/gnome/desktop/interface]
enable-animations=false
enable-hot-corners=false
`;

/** Runs in the shell: the words that are drawn under an actor, each with its place on the screen. */
const WORDS = `const words = (actor) => {
  if (!actor?.mapped) return [];
  const [[x, y], [width, height]] = [actor.get_transformed_position(), actor.get_transformed_size()];
  if (!(actor instanceof imports.gi.Clutter.Text)) return actor.get_children().flatMap(words);
  return actor.text && x >= 0 ? [{ text: actor.get_layout().get_text(), x, y, width, height }] : [];
};`;

async function start(login) {
  async function inShell(script) {
    const [isDone, json] = await login.buses.session.call({
      destination: 'org.gnome.Shell',
      path: '/org/gnome/Shell',
      interface: 'org.gnome.Shell',
      member: 'Eval',
      signature: 's',
      body: [`{ ${WORDS} ${script} }`],
    });
    if (!isDone) throw new Error(`${script}: ${json}`);
    return json ? JSON.parse(json) : undefined;
  }
  const ALL = 'Main.messageTray.getSources().flatMap((source) => source.notifications)';

  login.home.write('.config/glib-2.0/settings/keyfile', SETTINGS);
  await login.own();
  const mode = login.isWayland ? ['--wayland', '--nested'] : ['--x11'];
  const shell = login.launch(['gnome-shell', ...mode, '--sm-disable', '--unsafe-mode']);
  await until(() => inShell('!Main.layoutManager._startingUp'), 'GNOME Shell').catch((error) => {
    throw new Error(shell.output(), { cause: error });
  });
  if (login.isWayland) {
    const names = JSON.stringify(['WAYLAND_DISPLAY', 'DISPLAY', 'XAUTHORITY']);
    const entries = await inShell(`${names}.map((name) => [name, imports.gi.GLib.getenv(name)])`);
    login.useCompositor(shell, Object.fromEntries(entries));
  }
  await inShell('Main.overview.hide()');
  login.launch([
    'gjs',
    ...(RELEASE === 'bookworm' ? [] : ['-m']),
    '/usr/share/gnome-shell/org.gnome.Shell.Notifications',
  ]);
  await login.owns('org.freedesktop.Notifications');

  return {
    inShell,
    windows: () =>
      inShell(`global.get_window_actors().map(({ meta_window: window }) => ({
        pid: window.get_pid(),
        x: window.get_frame_rect().x,
        y: window.get_frame_rect().y,
        title: window.title,
        app: window.get_wm_class(),
        isNative: window.get_client_type() === imports.gi.Meta.WindowClientType.WAYLAND,
        hasFocus: window.has_focus(),
      }))`),
    otherProgram: [
      'gjs',
      '-c',
      `imports.gi.versions.Gtk = '4.0';
      const { GLib, Gtk } = imports.gi;
      Gtk.init();
      new Gtk.Window({ title: 'Other', child: new Gtk.Entry() }).present();
      new GLib.MainLoop(null, false).run();`,
    ],
    words: () => inShell('words(global.stage)'),
    /** A banner shows its buttons only under the pointer. */
    async popUp() {
      const [first] = await inShell('words(Main.messageTray._banner)');
      if (first) await login.xdotool('mousemove', Math.round(first.x + 200), Math.round(first.y + 5));
      return inShell('words(Main.messageTray._banner)');
    },
    /** What is in the list under the clock. */
    listed: () =>
      inShell(`${ALL}.map((each) => ({ title: each.title, body: each.body ?? each.bannerBodyText }))`),
    clear: () => inShell(`${ALL}.forEach((each) => each.destroy(2))`),
    async startKeyring(password) {
      const daemon = login.launch(
        ['gnome-keyring-daemon', '--foreground', '--unlock', '--components=secrets'],
        { input: password },
      );
      const call = (member, signature, ...body) =>
        login.buses.session.call({
          ...{ destination: 'org.freedesktop.secrets', path: '/org/freedesktop/secrets' },
          ...{ interface: 'org.freedesktop.Secret.Service', member, signature, body },
        });
      const collection = await until(async () =>
        (await call('ReadAlias', 's', 'default')).find((path) => path !== '/'),
      );
      return { ...daemon, asks: 'Authentication required', lock: () => call('Lock', 'ao', [collection]) };
    },
    async setTray(isOn) {
      await inShell(`Main.extensionManager.${isOn ? 'enable' : 'disable'}Extension('${EXTENSION}')`);
      await until(async () => (await login.buses.session.hasOwner('org.kde.StatusNotifierWatcher')) === isOn);
    },
    trayIcons: () =>
      inShell(`Object.entries(Main.panel.statusArea)
        .filter(([name, icon]) => name.startsWith('appindicator') && icon.mapped)
        .map(([, icon]) => {
          const [x, y] = icon.get_transformed_position();
          return { x, y, width: icon.width, height: icon.height };
        })`),
  };
}

export const gnome = {
  name: 'gnome',
  session: 'x11',
  packages: [
    ...['gnome-shell', 'gjs', 'gnome-shell-extension-appindicator', 'gnome-keyring', 'gnome-backgrounds'],
    ...['fonts-cantarell', 'adwaita-icon-theme', 'librsvg2-common'],
  ],
  env: { XDG_CURRENT_DESKTOP: 'GNOME', GSETTINGS_BACKEND: 'keyfile' },
  start,
};

export const gnomeWayland = {
  name: 'gnome-wayland',
  session: 'wayland',
  idleSource: 'GNOME',
  // A known fault: see `raise` in main/desktop/window.ts.
  leavesWindowBehind: true,
  packages: [...gnome.packages, 'xwayland'],
  env: { ...gnome.env, MUTTER_DEBUG_DUMMY_MODE_SPECS: `${SCREEN.width}x${SCREEN.height}` },
  start,
};
