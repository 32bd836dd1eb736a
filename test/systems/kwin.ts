import { until } from '../support/until.js';
import { SCREEN } from './login.js';

const KWIN = 'org.kde.KWin';

/** Runs in KWin. A script cannot answer a call, so it prints the windows whenever they have changed. */
const REPORTER = `var last;
var timer = new QTimer();
timer.interval = 50;
timer.timeout.connect(() => {
  const all = Array.from(workspace.windowList ? workspace.windowList() : workspace.clientList());
  const now = JSON.stringify(all.filter((window) => !window.hidden).map((window) => {
    const [x, y, width, height] = ['x', 'y', 'width', 'height'].map((side) => Math.round(window.frameGeometry[side]));
    return {
      id: String(window.internalId).slice(1, -1), title: window.caption, app: String(window.resourceClass), x, y, width, height,
      pid: window.pid, isNative: String(window).includes('Xdg'), hasFocus: window.active,
    };
  }));
  if (now !== last) console.warn('windows: ' + now);
  last = now;
});
timer.start();`;

async function onX11(login) {
  login.launch(['kwin_x11']);
  await login.owns(KWIN);
  async function placeOf(id) {
    const shell = await login.xdotool('getwindowgeometry', '--shell', id);
    const [, x, y, width, height] = shell.match(/-?\d+/g).map(Number);
    return { id, x, y, width, height };
  }
  return {
    async windowsOf(classes) {
      const ids = await login.xdotool('search', '--onlyvisible', '--class', classes);
      return Promise.all(ids.trim().split('\n').map(placeOf));
    },
  };
}

async function onWayland(login) {
  const script = login.home.write('reporter.js', REPORTER);
  await login.own();
  // The installed file asks for a capability that a container may lack, and that a copy does without.
  await login.launch(['cp', '/usr/bin/kwin_wayland', '.']).done;
  const kwin = login.launch([
    ...['env', 'QT_FORCE_STDERR_LOGGING=1', './kwin_wayland', '--xwayland', '--no-lockscreen'],
    ...[`--x11-display=${login.env.DISPLAY}`, `--width=${SCREEN.width}`, `--height=${SCREEN.height}`],
    'printenv',
  ]);
  const variable = (name) => until(() => RegExp(`^${name}=(.+)\n`, 'm').exec(kwin.output())?.[1], name);
  const windows = () => JSON.parse([...kwin.output().matchAll(/windows: (.*)\n/g)].at(-1)[1]);
  const scripting = { destination: KWIN, path: '/Scripting', interface: 'org.kde.kwin.Scripting' };
  try {
    login.useCompositor(kwin, {
      WAYLAND_DISPLAY: await variable('WAYLAND_DISPLAY'),
      DISPLAY: await variable('DISPLAY'),
    });
    await login.buses.session.call({ ...scripting, member: 'loadScript', signature: 's', body: [script] });
    await login.buses.session.call({ ...scripting, member: 'start' });
    await until(windows, "KWin's list of windows");
  } catch (error) {
    throw new Error(kwin.output(), { cause: error });
  }
  return { windows, windowsOf: (classes) => windows().filter(({ app }) => RegExp(classes).test(app)) };
}

/** Starts Plasma's window manager. `windowsOf` gives the places of the windows whose class matches a pattern. */
export const startKwin = (login) => (login.isWayland ? onWayland : onX11)(login);
