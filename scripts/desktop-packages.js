// What the desktop tests need, as Debian packages. Run by itself, it prints their names.
import fs from 'node:fs';
import path from 'node:path';

/** What every desktop test needs: each package, and a program or file that shows it is installed. */
const PACKAGES = {
  xvfb: 'Xvfb',
  'dbus-daemon': 'dbus-daemon',
  'dbus-bin': 'dbus-send',
  dunst: 'dunstctl',
  'libnotify-bin': 'notify-send',
  'python3-dbusmock': '/usr/lib/python3/dist-packages/dbusmock',
  openbox: 'openbox',
  'xfce4-panel': 'xfce4-panel',
  xdotool: 'xdotool',
  imagemagick: 'import',
  'libglib2.0-bin': 'gdbus',
  'libgtk-3-0': '/usr/share/doc/libgtk-3-common',
  libnss3: '/usr/share/doc/libnss3',
  libasound2: '/usr/share/alsa',
  libgbm1: '/usr/share/doc/libgbm1',
  libxss1: '/usr/share/doc/libxss1',
  'fonts-dejavu-core': '/usr/share/fonts/truetype/dejavu',
  openssl: 'openssl',
  bsdutils: 'script',
  'util-linux': 'flock',
};

/** By the name under which tests ask for them. */
const GROUPS = {
  desktop: PACKAGES,
  keyring: {
    'gnome-keyring': 'gnome-keyring-daemon',
  },
  wayland: {
    sway: 'sway',
    waybar: 'waybar',
    'mako-notifier': 'mako',
    wtype: 'wtype',
    grim: 'grim',
  },
};

const isThere = (name) =>
  path.isAbsolute(name)
    ? fs.existsSync(name)
    : process.env.PATH.split(path.delimiter).some((folder) => fs.existsSync(path.join(folder, name)));

export const DESKTOP_PACKAGES = Object.values(GROUPS).flatMap(Object.keys);

export const missingPackages = (...groups) =>
  (groups.length ? groups : Object.keys(GROUPS))
    .flatMap((group) => Object.entries(GROUPS[group]))
    .flatMap(([name, sign]) => (isThere(sign) ? [] : name));

/** The tests of proxies and certificates are skipped without these. */
const NETWORK_PACKAGES = ['tinyproxy-bin', 'libnss3-tools'];

/** The tests of the OS entries and the packages are skipped without these. */
const OS_PACKAGES = [
  'cron',
  'systemd',
  'libplist-utils',
  'libxml2-utils',
  'desktop-file-utils',
  'git',
  'bindfs',
  'fuse3',
  'zip',
  'unzip',
];

/** So are the tests of backups without these. */
const BACKUP_PACKAGES = [
  'sqlite3',
  'ffmpeg',
  'rsync',
  'restic',
  'borgbackup',
  'rclone',
  'openssh-server',
  'openssh-client',
  'exfatprogs',
  'exfat-fuse',
];

/** And those of the terminal. */
const TERMINAL_PACKAGES = ['zsh', 'fish', 'groff-base', 'python3-prometheus-client'];

if (process.argv[1] === import.meta.filename)
  console.log(
    [...DESKTOP_PACKAGES, ...NETWORK_PACKAGES, ...OS_PACKAGES, ...BACKUP_PACKAGES, ...TERMINAL_PACKAGES].join(
      ' ',
    ),
  );
