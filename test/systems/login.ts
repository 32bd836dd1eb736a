import fs from 'node:fs';
import { chromium } from 'playwright-core';
import { buildDeb } from '../package/support.js';
import { startDesktop } from '../support/desktop.js';
import { run } from '../support/processes.js';
import { createSandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { NOBODY, enterDebian } from './debian-root.js';

export const RELEASE = process.env.LULL_TEST_DEBIAN ?? 'bookworm';
/** The size of Xvfb's screen. */
export const SCREEN = { width: 1366, height: 860 };

const PACKAGES = [
  ...['dbus', 'libgl1-mesa-dri', 'libglib2.0-bin', 'fonts-dejavu-core', 'procps', 'tzdata', 'xdg-utils'],
  ...['libnss3', 'libgbm1', 'libxss1', 'restic'],
  ...['libgtk-3-0', 'libasound2'].map((name) => (RELEASE === 'bookworm' ? name : `${name}t64`)),
];

const giveToUser = (folder) => run('chown', ['-R', `${NOBODY}:${NOBODY}`, folder]);

async function installLull(debian) {
  const built = process.env.LULL_TEST_DEB ? undefined : await buildDeb();
  await debian.asRoot('dpkg', '--install', built?.deb ?? process.env.LULL_TEST_DEB).finally(built?.remove);
}

/** A sandbox whose `lull` is the installed one, run by the user of the desktop. */
function installedLull(debian, desktopEnv) {
  const box = createSandbox();
  const env = { ...desktopEnv, HOME: box.home, LULL_HOME: box.lullHome };
  function launch(argv, options) {
    const started = debian.start(argv, env, options);
    box.onClose(() => started.stop());
    return started;
  }
  return Object.assign(box, {
    env,
    launch,
    own: () => giveToUser(box.home),
    start: (args, options) => launch(['lull', ...args], options),
    /** `box.client` runs as root, and must not be the first to open the store. */
    async startApp(...args) {
      const app = launch(['/opt/Lull/lull', '--remote-debugging-port=0', ...args]);
      await until(() => fs.existsSync(`${box.lullHome}/lull.sock`), "the app's socket");
      await box.client.api.call('status.get', {});
      let browser;
      return Object.assign(app, {
        async window() {
          browser ??= await chromium.connectOverCDP(/ws:\S+/.exec(app.output())[0]);
          return until(() => browser.contexts()[0].pages()[0], 'the window');
        },
      });
    },
  });
}

/**
 * A user's login to a real desktop on Xvfb, with the deb installed. `shell` says which packages that takes, and gives
 * the parts that differ between desktops. The buses and the mocks are those of the other desktop tests. A Wayland
 * compositor fills Xvfb's screen as one window, so that xdotool and screenshots reach it.
 */
export async function logIn(shell) {
  const undo = [];
  const logOut = async () => {
    for (const step of undo) await step();
  };
  try {
    const desktop = await startDesktop({ bare: true });
    const home = createSandbox();
    undo.push(desktop.close, home.close);
    const debian = await enterDebian(shell.name, RELEASE, [...PACKAGES, ...shell.packages]);
    undo.unshift(() => debian.close());
    await installLull(debian);
    const env = {
      ...desktop.env,
      ...{ PATH: '/usr/bin:/bin', LANG: 'C.UTF-8', SHELL: '/bin/sh', HOME: home.home, TZ: 'UTC' },
      ...{ XDG_RUNTIME_DIR: home.home, XDG_SESSION_TYPE: shell.session, LIBGL_ALWAYS_SOFTWARE: '1' },
      ...shell.env,
    };
    const xdotool = (...args) => desktop.exec('xdotool', ...args.map(String));
    const login = {
      ...desktop,
      home,
      xdotool,
      isWayland: shell.session === 'wayland',
      own: () => giveToUser(home.home),
      launch: (argv, options) => debian.start(argv, env, options),
      /** Programs that start from now on see the compositor and its Xwayland, and no longer Xvfb. */
      useCompositor(compositor, displays) {
        Object.assign(env, displays);
        // Killed with the rest, it would leave Xwayland's lock in /tmp.
        undo.unshift(() => compositor.stop());
      },
      owns: (name) => until(() => desktop.buses.session.hasOwner(name), `${name} on the bus`),
      /** Clicks in the middle of what `find` gives, once that has stopped moving. */
      async click(find, what, button = 1) {
        let last;
        await until(async () => {
          const { x, y, width, height } = await find();
          const previous = last;
          if (!Number.isFinite(x)) return false;
          last = [x + width / 2, y + height / 2].map(Math.round);
          await xdotool('mousemove', ...last, 'sleep', 0.2);
          return `${previous}` === `${last}`;
        }, what);
        // A busy GNOME loses a click from which the pointer moves away at once.
        await xdotool('click', button, 'sleep', 0.5);
      },
      async sandbox() {
        const box = installedLull(debian, env);
        box.write('state/settings.json', JSON.stringify({ welcomed: true }));
        fs.chmodSync(box.lullHome, 0o700);
        await box.own();
        return box;
      },
      close: logOut,
    };
    await login.own();
    return Object.assign(login, await shell.start(login));
  } catch (error) {
    await logOut();
    throw error;
  }
}
