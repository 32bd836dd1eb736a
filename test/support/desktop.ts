import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { Bus, dictionary } from '../../main/platform/linux/dbus.js';
import { missingPackages } from '../../scripts/desktop-packages.js';
import { run, start } from './processes.js';
import { until } from './until.js';

const PANEL = `<channel name="xfce4-panel" version="1.0">
  <property name="configver" type="int" value="2"/>
  <property name="panels" type="array">
    <value type="int" value="1"/>
    <property name="panel-1" type="empty">
      <property name="position" type="string" value="p=6;x=0;y=0"/>
      <property name="size" type="uint" value="28"/>
      <property name="length" type="uint" value="100"/>
      <property name="plugin-ids" type="array"><value type="int" value="1"/></property>
    </property>
  </property>
  <property name="plugins" type="empty"><property name="plugin-1" type="string" value="systray"/></property>
</channel>`;

const SERVICES = {
  upower: ['system', 'org.freedesktop.UPower', '/org/freedesktop/UPower'],
  networkmanager: ['system', 'org.freedesktop.NetworkManager', '/org/freedesktop/NetworkManager'],
  logind: ['system', 'org.freedesktop.login1', '/org/freedesktop/login1'],
  dunst: ['session', 'org.freedesktop.Notifications'],
  panel: ['session', 'org.kde.StatusNotifierWatcher'],
};

const SWAY = `output * resolution 1366x860 bg #556677 solid_color
swaybg_command -
xwayland disable
`;
const WAYBAR = { 'modules-right': ['tray'], height: 30 };

/** No service is started on demand, so one that a test stops stays away. Any user may connect. */
const busConfig = (socket, services = '') => `<busconfig>
  <type>session</type><listen>unix:path=${socket}</listen><auth>EXTERNAL</auth>${services}
  <policy context="default"><allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>`;

/**
 * A throw-away Linux desktop: an X server, a window manager, a panel with a tray, a notification daemon, and a
 * private system bus on which python-dbusmock plays UPower, NetworkManager and logind. With `wayland`, sway, waybar and
 * mako take the place of the first four. A `bare` one has only the X server, the buses and the mocks.
 */
export async function startDesktop({ wayland = false, bare = false } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-desktop-'));
  fs.chmodSync(folder, 0o755);
  const inside = (name) => path.join(folder, name);
  const write = (name, content, mode) => {
    fs.mkdirSync(path.dirname(inside(name)), { recursive: true });
    fs.writeFileSync(inside(name), content, { mode });
    return inside(name);
  };
  /** What a program needs to be inside this desktop. */
  const env = {
    XDG_CURRENT_DESKTOP: 'XFCE',
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${inside('session')}`,
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${inside('system')}`,
    NO_AT_BRIDGE: '1',
  };
  const ownEnv = () => ({
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    HOME: folder,
    XDG_RUNTIME_DIR: folder,
    ...env,
  });
  const running = new Map();
  const launch = (name, file, ...args) => running.set(name, start(file, args, { env: ownEnv() })).get(name);
  const exec = (file, ...args) => run(file, args, { env: ownEnv() });
  const buses = { system: new Bus('system', env), session: new Bus('session', env) };

  const mock = (service, member, ...args) => {
    const [, name, root] = SERVICES[service];
    return exec(
      'gdbus',
      'call',
      '--system',
      '-d',
      name,
      '-o',
      root,
      '-m',
      member.includes('.') ? member : `org.freedesktop.DBus.Mock.${member}`,
      ...args,
    );
  };
  const setProperty = (service, property, value) =>
    mock(service, 'org.freedesktop.DBus.Properties.Set', SERVICES[service][1], property, value);

  async function trayItem() {
    const { RegisteredStatusNotifierItems: items } = await buses.session.properties(
      SERVICES.panel[1],
      '/StatusNotifierWatcher',
      SERVICES.panel[1],
    );
    const [, destination, ownPath] = /^([^/@]+)@?(.*)$/.exec(items.at(-1));
    const item = ownPath || '/StatusNotifierItem';
    return {
      destination,
      item,
      properties: await buses.session.properties(destination, item, 'org.kde.StatusNotifierItem'),
    };
  }
  const menuCall = async (member, signature, ...body) => {
    const { destination, properties } = await trayItem();
    return buses.session.call({
      destination,
      path: properties.Menu,
      interface: 'com.canonical.dbusmenu',
      member,
      signature,
      body,
    });
  };
  const menuOf = ([id, properties, children]) => {
    const { label = '', enabled = true } = dictionary(properties);
    return {
      id,
      label,
      enabled,
      items: children.map((child) => menuOf(child[1][0])).filter((item) => item.label),
    };
  };

  const desktop = {
    env,
    exec,
    buses,
    mock,
    async startService(service) {
      if (wayland && service === 'dunst') launch(service, 'mako');
      else if (wayland && service === 'panel')
        launch(service, 'waybar', '-c', write('bar.json', JSON.stringify(WAYBAR)));
      else if (service === 'dunst') launch(service, 'dunst', '-config', inside('dunstrc'));
      else if (service === 'panel') launch(service, 'xfce4-panel', '--disable-wm-check');
      else launch(service, '/usr/bin/python3', '-m', 'dbusmock', '--system', '--template', service);
      const [bus, name] = SERVICES[service];
      await until(() => buses[bus].hasOwner(name), `${service} to start`);
      if (service === 'networkmanager')
        await until(() => mock(service, 'AddProperty', name, 'Metered', '<uint32 4>'));
    },
    async stopService(service) {
      await running.get(service).stop();
      const [bus, name] = SERVICES[service];
      await until(async () => !(await buses[bus].hasOwner(name)), `${service} to stop`);
    },

    async setPower(power, percent = 64) {
      const state = power === 'ac' ? '1' : '2';
      await mock(
        'upower',
        'SetupDisplayDevice',
        '2',
        state,
        `${percent}.0`,
        '40.0',
        '80.0',
        '2.5',
        '3600',
        '1800',
        'true',
        'battery',
        '1',
      );
      await setProperty('upower', 'OnBattery', `<${power === 'battery'}>`);
    },
    async setNetwork(network) {
      // Going offline must not pass through "unmetered" on the way.
      if (network !== 'offline')
        await setProperty('networkmanager', 'Metered', `<uint32 ${network === 'metered' ? 1 : 4}>`);
      await setProperty('networkmanager', 'State', `<uint32 ${network === 'offline' ? 20 : 70}>`);
    },
    setAsleep: (asleep) =>
      mock('logind', 'EmitSignal', 'org.freedesktop.login1.Manager', 'PrepareForSleep', 'b', `[<${asleep}>]`),

    trayItem,
    /** The tray's menu, as `{id, label, enabled, items}`. */
    trayMenu: async () => menuOf((await menuCall('GetLayout', 'iias', 0, -1, []))[1]).items,
    /** Waits for a menu item. Each step of the way is a label, or a pattern for one. */
    trayEntry: (...way) =>
      until(
        async () => {
          let found = { items: await desktop.trayMenu() };
          for (const step of way) {
            const { items } = found;
            found = items.find(({ label, enabled }) =>
              typeof step === 'string' ? label === step : enabled && step.test(label),
            );
            if (!found) throw new Error(`the menu has: ${items.map((item) => item.label).join(' | ')}`);
          }
          return found;
        },
        `tray item ${way.join(' > ')}`,
      ),
    // The menu may be replaced between finding an item and clicking it, which fails the click.
    clickTray: (...way) =>
      until(
        async () => {
          const { id, enabled } = await desktop.trayEntry(...way);
          const click = () => menuCall('Event', 'isvu', id, 'clicked', ['i', 0], 0);
          // An app that quits may be gone before it answers.
          const isGone = () =>
            desktop.trayMenu().then(
              () => false,
              () => true,
            );
          return enabled && (way[0] === 'Quit' ? click().catch(isGone) : click());
        },
        `a click on ${way.join(' > ')}`,
      ),

    shownCount: async () => Number(await exec('dunstctl', 'count', 'displayed')),
    /** Closes what is on screen, and gives all notifications since the last reset, oldest first. */
    async notifications() {
      await exec('dunstctl', 'close-all');
      const [entries] = await buses.session.call({
        destination: SERVICES.dunst[1],
        path: '/org/freedesktop/Notifications',
        interface: 'org.dunstproject.cmd0',
        member: 'NotificationListHistory',
      });
      return entries
        .map(dictionary)
        .filter(({ id }) => id > seenUpTo)
        .sort((a, b) => a.id - b.id);
    },
    notification: (title) =>
      until(
        async () => (await desktop.notifications()).findLast(({ summary }) => summary.match(title)),
        `a notification ${title}`,
      ),
    /** Clicks the top notification, or one of its buttons. */
    async clickNotification(button) {
      await until(desktop.shownCount, 'a notification');
      write('button', button ?? '');
      await exec('dunstctl', ...(button ? ['context'] : ['action', '0']));
    },

    screenshot: (file) => (wayland ? exec('grim', file) : exec('import', '-window', 'root', file)),
    async reset() {
      await Promise.all([desktop.setPower('ac'), desktop.setNetwork('unmetered')]);
      if (wayland || bare) return;
      seenUpTo = 0;
      seenUpTo = (await desktop.notifications()).at(-1)?.id ?? 0;
    },
    async close() {
      for (const bus of Object.values(buses)) bus.close();
      for (const started of [...running.values()].reverse()) await started.stop();
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  let seenUpTo = 0;

  write('.config/xfce4/xfconf/xfce-perchannel-xml/xfce4-panel.xml', PANEL);
  const chooser = write('choose-button', `#!/bin/sh\ngrep -m1 -F "#$(cat '${inside('button')}') "\n`, 0o755);
  const stays = ['low', 'normal', 'critical']
    .map((urgency) => `[urgency_${urgency}]\ntimeout = 0\n`)
    .join('');
  write(
    'dunstrc',
    `[global]\nmarkup = full\nhistory_length = 500\nstack_duplicates = false\nwidth = 380\nfont = DejaVu Sans 10\nmax_icon_size = 40\ndmenu = ${chooser}\n${stays}`,
  );
  // The panel starts its settings daemon through the bus.
  const xfconf = 'org.xfce.Xfconf.service';
  write(`services/${xfconf}`, fs.readFileSync(`/usr/share/dbus-1/services/${xfconf}`));
  async function startX() {
    const server = launch(
      'xvfb',
      'Xvfb',
      '-displayfd',
      '1',
      '-screen',
      '0',
      '1366x860x24',
      '-nolisten',
      'tcp',
      '-ac',
    );
    env.DISPLAY = `:${await until(() => /^(\d+)\n/m.exec(server.output())?.[1], 'Xvfb to start')}`;
  }
  async function startSway() {
    const headless = ['WLR_BACKENDS=headless', 'WLR_RENDERER=pixman', 'WLR_LIBINPUT_NO_DEVICES=1'];
    // sway refuses to run as root.
    const runtime = inside('runtime');
    fs.mkdirSync(runtime, { mode: 0o700 });
    const asNobody =
      process.getuid() === 0 ? ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'] : [];
    if (asNobody.length) fs.chownSync(runtime, 65534, 65534);
    Object.assign(env, {
      XDG_RUNTIME_DIR: runtime,
      XDG_CURRENT_DESKTOP: 'sway',
      XDG_SESSION_TYPE: 'wayland',
    });
    launch('sway', 'env', ...headless, ...asNobody, 'sway', '-c', write('sway.conf', SWAY));
    const socket = (pattern) =>
      until(() => fs.readdirSync(runtime).find((name) => pattern.test(name)), 'sway to start');
    env.WAYLAND_DISPLAY = await socket(/^wayland-\d+$/);
    env.SWAYSOCK = path.join(runtime, await socket(/^sway-ipc/));
  }
  try {
    await (wayland ? startSway() : startX());
    for (const bus of ['session', 'system']) {
      const config = busConfig(
        inside(bus),
        bus === 'session' ? `<servicedir>${inside('services')}</servicedir>` : '',
      );
      launch(bus, 'dbus-daemon', '--nofork', `--config-file=${write(`${bus}.conf`, config)}`);
      await until(() => fs.existsSync(inside(bus)), `the ${bus} bus`);
    }
    if (!wayland && !bare) launch('openbox', 'openbox');
    const services = Object.keys(SERVICES).filter((name) => !bare || SERVICES[name][0] === 'system');
    await Promise.all(services.map(desktop.startService));
  } catch (error) {
    await desktop.close();
    throw error;
  }
  return desktop;
}

/** Like `describe`, around one desktop that is reset for each test. Skipped where the desktop packages are missing. */
export function describeOnDesktop(name, body, options) {
  const lacksWayland = options?.wayland && missingPackages('wayland').length > 0;
  describe.skipIf(process.env.LULL_TEST_NO_DESKTOP || lacksWayland)(name, () => {
    const desktop = {};
    beforeAll(async () => void Object.assign(desktop, await startDesktop(options)));
    beforeEach(() => desktop.reset());
    afterAll(() => desktop.close?.());
    body(desktop);
  });
}
