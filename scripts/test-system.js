// `npm run test:system -- NAME`: installs what the tests of one system need, and runs them. See CONTRIBUTING.md.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { DESKTOP_PACKAGES } from './desktop-packages.js';

const REAL_DESKTOP = [...DESKTOP_PACKAGES, 'mmdebstrap', 'debian-archive-keyring'];

const SYSTEMS = {
  systemd: ['mmdebstrap', 'qemu-system-x86', 'e2fsprogs', 'debian-archive-keyring'],
  wayland: DESKTOP_PACKAGES,
  gnome: REAL_DESKTOP,
  'gnome-wayland': REAL_DESKTOP,
  plasma: REAL_DESKTOP,
  'plasma-wayland': REAL_DESKTOP,
  wine: ['wine', 'wine64', 'nsis', 'xvfb'],
  lintian: ['lintian'],
  lost: DESKTOP_PACKAGES,
  year: [...DESKTOP_PACKAGES, 'restic', 'borgbackup', 'exfatprogs', 'exfat-fuse'],
};

const [name, ...forVitest] = process.argv.slice(2);
if (!Object.hasOwn(SYSTEMS, name)) {
  console.error(`Name one of: ${Object.keys(SYSTEMS).join(', ')}.`);
  process.exit(2);
}

function mustRun([file, ...args], env) {
  const { status, error } = spawnSync(file, args, { stdio: 'inherit', env: { ...process.env, ...env } });
  if (error) console.error(`${file}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

if (spawnSync('dpkg', ['-s', ...SYSTEMS[name]]).status !== 0) {
  const apt = [
    ...(process.getuid() === 0 ? [] : ['sudo']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
  ];
  mustRun([...apt, 'update']);
  mustRun([...apt, 'install', '-y', '--no-install-recommends', ...SYSTEMS[name]]);
}
const script = (file) => [process.execPath, path.join(import.meta.dirname, file)];
mustRun(script('build.js'));
// A desktop has the same tests on X11 and on Wayland.
const tests = `test/systems/${name.replace(/-wayland$/, '')}.test.ts`;
mustRun([...script('test.js'), tests, '--reporter=verbose', ...forVitest], {
  LULL_TEST_SYSTEM: name,
});
