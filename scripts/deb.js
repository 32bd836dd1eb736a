// Makes the deb with dpkg-deb. electron-builder's own way needs a download, and a home page.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { parse } from 'yaml';
import { ROOT } from './electron-runtime.js';
import { ARCHITECTURE, fileNameOf, versionOf } from './linux-app.js';

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const config = parse(read('electron-builder.yml'));
const manifest = JSON.parse(read('package.json'));
const APP = `opt/${config.productName}`;

const DEPENDS = [
  'libc6',
  'libgtk-3-0 | libgtk-3-0t64',
  'libnss3',
  'libasound2t64 | libasound2',
  'libgbm1',
  'libxss1',
];
const RECOMMENDS = ['libnotify-bin', 'xdg-utils', 'systemd | cron', 'restic'];

const fromGit = (...args) => spawnSync('git', args, { cwd: ROOT, encoding: 'utf8' }).stdout?.trim();

/** Whoever builds it, as Debian's own tools would name them. */
function maintainer({ DEBFULLNAME, DEBEMAIL, EMAIL } = process.env) {
  const { username } = os.userInfo();
  const address = DEBEMAIL || EMAIL || fromGit('config', 'user.email') || `${username}@${os.hostname()}`;
  return address.includes('<')
    ? address
    : `${DEBFULLNAME || fromGit('config', 'user.name') || username} <${address}>`;
}

const homePage = ({ LULL_HOMEPAGE, GITHUB_SERVER_URL, GITHUB_REPOSITORY } = process.env) =>
  LULL_HOMEPAGE || (GITHUB_REPOSITORY && `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}`);

const linesOf = (fields, separator) =>
  Object.entries(fields)
    .flatMap(([key, value]) => (value === undefined || value === '' ? [] : `${key}${separator}${value}\n`))
    .join('');

const control = (version, kilobytes, fallback) =>
  linesOf(
    {
      Package: manifest.name,
      Version: version,
      Architecture: ARCHITECTURE,
      Maintainer: maintainer(),
      'Installed-Size': kilobytes,
      Depends: DEPENDS.join(', '),
      Recommends: RECOMMENDS.join(', '),
      Section: 'utils',
      Priority: 'optional',
      Homepage: homePage(),
      Description: [
        config.linux.synopsis,
        'Lull is a tray app and a command line for backups, syncs, scripts and',
        'reminders. A job waits for what it needs, such as mains power, a run missed',
        'during sleep is made up, and every job that is not running says why.',
        ...(fallback ? ['.', 'Built on a fallback runtime:', `the Electron in ${fallback.source}.`] : []),
      ].join('\n '),
    },
    ': ',
  );

const desktopEntry = () =>
  `[Desktop Entry]\n${linesOf(
    {
      Type: 'Application',
      Name: config.productName,
      Comment: config.linux.synopsis,
      Exec: `/${APP}/${config.linux.executableName}`,
      Icon: config.linux.executableName,
      Terminal: false,
      Categories: `${config.linux.category};`,
      ...config.linux.desktop.entry,
    },
    '=',
  )}`;

function changelog(version) {
  const seconds = process.env.SOURCE_DATE_EPOCH || fromGit('log', '-1', '--format=%ct') || Date.now() / 1000;
  const date = new Date(seconds * 1000).toUTCString().replace('GMT', '+0000');
  return `${manifest.name} (${version}) unstable; urgency=medium\n\n  * Package version ${manifest.version}.\n\n -- ${maintainer()}  ${date}\n`;
}

const copyright = () => `${read('LICENSE')}
The licences of what comes with Lull are in /${APP}: LICENSE.electron.txt,
LICENSES.chromium.html and resources/app/dist/licences.json.
`;

/** Packs the trimmed `app`, which it uses up, into `output`. Gives the file. */
export function packDeb(app, output, fallback) {
  const stage = path.join(path.dirname(app), 'stage');
  const place = (file) => {
    fs.mkdirSync(path.dirname(path.join(stage, file)), { recursive: true });
    return path.join(stage, file);
  };
  const inStage = (script) => execFileSync('sh', ['-ec', script], { cwd: stage, encoding: 'utf8' });
  const name = config.linux.executableName;
  const version = versionOf(fallback);

  fs.renameSync(app, place(APP));
  fs.symlinkSync(`/${APP}/resources/bin/${name}`, place(`usr/bin/${name}`));
  fs.writeFileSync(place(`usr/share/applications/${name}.desktop`), desktopEntry());
  fs.copyFileSync(path.join(ROOT, config.icon), place(`usr/share/icons/hicolor/512x512/apps/${name}.png`));
  fs.writeFileSync(place(`usr/share/doc/${name}/copyright`), copyright());
  fs.writeFileSync(place(`usr/share/doc/${name}/changelog.gz`), gzipSync(changelog(version), { level: 9 }));
  const lull = (...args) => execFileSync(process.execPath, [path.join(ROOT, 'dist', 'cli.cjs'), ...args]);
  fs.writeFileSync(place(`usr/share/man/man1/${name}.1.gz`), gzipSync(lull('man'), { level: 9 }));
  fs.writeFileSync(place(`usr/share/bash-completion/completions/${name}`), lull('completion', 'bash'));
  fs.writeFileSync(place(`usr/share/zsh/vendor-completions/_${name}`), lull('completion', 'zsh'));
  fs.writeFileSync(place(`usr/share/fish/vendor_completions.d/${name}.fish`), lull('completion', 'fish'));
  fs.writeFileSync(place(`usr/share/lintian/overrides/${name}`), read('resources/package/lintian-overrides'));

  inStage(`chmod -R u+w,a+rX,go-w . && chmod 644 ${APP}/*.so*`);
  // Chromium's sandbox needs this wherever user namespaces are restricted.
  fs.chmodSync(place(`${APP}/chrome-sandbox`), 0o4755);
  const kilobytes = parseInt(inStage('du -sk .'), 10);
  const sums = inStage('find opt usr -type f -print0 | sort -z | xargs -0 md5sum');
  fs.writeFileSync(place('DEBIAN/md5sums'), sums);
  fs.writeFileSync(place('DEBIAN/control'), control(version, kilobytes, fallback));
  inStage('chmod -R u=rwX,go=rX DEBIAN');

  const deb = path.join(output, fileNameOf('deb', fallback));
  execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z4', '--build', stage, deb]);
  return deb;
}
