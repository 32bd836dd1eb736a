// `npm run dist`: packages the built app for this system, into release/ or the folder given.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { Platform, build } from 'electron-builder';
import { parse } from 'yaml';
import { ROOT, electronRuntime } from './electron-runtime.js';

const output = path.resolve(process.argv[2] ?? path.join(ROOT, 'release'));
process.chdir(ROOT);
const config = parse(fs.readFileSync('electron-builder.yml', 'utf8'));
const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const architecture = { x64: 'amd64' }[process.arch] ?? process.arch;

const pack = (targets, more = {}) =>
  build({
    targets,
    publish: 'never',
    config: {
      directories: { output },
      // electron-builder makes no deb of a project without a home page.
      extraMetadata: { homepage: manifest.homepage ?? 'https://lull.example.invalid' },
      ...more,
    },
  });

const control = (version, kilobytes, note) => `Package: ${manifest.name}
Version: ${version}
Architecture: ${architecture}
Maintainer: ${config.linux.maintainer}
Installed-Size: ${kilobytes}
Depends: ${config.deb.depends.join(', ')}
Recommends: ${config.deb.recommends.join(', ')}
Section: utils
Priority: optional
Description: ${config.linux.synopsis}
 ${manifest.description}.${note}
`;

const desktopEntry = () =>
  Object.entries({
    Type: 'Application',
    Name: config.productName,
    Comment: config.linux.synopsis,
    Exec: `/opt/${config.productName}/${config.linux.executableName}`,
    Icon: config.linux.executableName,
    Terminal: false,
    Categories: `${config.linux.category};`,
    ...config.linux.desktop.entry,
  }).reduce((text, [key, value]) => `${text}${key}=${value}\n`, '[Desktop Entry]\n');

/** The same deb as electron-builder's, made with dpkg-deb, since its own tool for that is a download. */
async function packDeb(binary, fallback) {
  fs.mkdirSync(output, { recursive: true });
  const work = fs.mkdtempSync(path.join(output, 'work-'));
  const [runtime, stage] = [path.join(work, 'electron'), path.join(work, 'stage')];
  const place = (file) => {
    fs.mkdirSync(path.dirname(path.join(stage, file)), { recursive: true });
    return path.join(stage, file);
  };
  try {
    // A copy without the loader that tests use, and whose fuses may be set.
    const loader = path.join(path.dirname(binary), 'resources', 'app');
    fs.cpSync(path.dirname(binary), runtime, { recursive: true, filter: (file) => file !== loader });
    await pack(Platform.LINUX.createTarget('dir'), {
      directories: { output: work },
      electronDist: runtime,
      ...(fallback && { electronVersion: fallback.version }),
    });
    const unpacked = fs.readdirSync(work).find((name) => name.endsWith('-unpacked'));
    fs.renameSync(path.join(work, unpacked), place(`opt/${config.productName}`));

    const name = config.linux.executableName;
    fs.writeFileSync(place(`usr/share/applications/${name}.desktop`), desktopEntry());
    fs.copyFileSync(config.icon, place(`usr/share/icons/hicolor/512x512/apps/${name}.png`));
    fs.copyFileSync('LICENSE', place(`usr/share/doc/${name}/copyright`));
    for (const [script, file] of Object.entries({
      postinst: config.deb.afterInstall,
      postrm: config.deb.afterRemove,
    })) {
      fs.copyFileSync(file, place(`DEBIAN/${script}`));
      fs.chmodSync(place(`DEBIAN/${script}`), 0o755);
    }
    const version = manifest.version + (fallback ? `+fallback.electron${fallback.version}` : '');
    const note = fallback ? `\n Built on a fallback runtime: the Electron in ${fallback.source}.` : '';
    const kilobytes = parseInt(execFileSync('du', ['-sk', stage], { encoding: 'utf8' }), 10);
    fs.writeFileSync(place('DEBIAN/control'), control(version, kilobytes, note));
    execFileSync('chmod', ['-R', 'u+w,a+rX,go-w', stage]);

    const deb = path.join(output, `${manifest.name}_${version}_${architecture}.deb`);
    execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z4', '--build', stage, deb]);
    return [deb];
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

async function packAll() {
  if (process.platform !== 'linux') return pack();
  const { binary, fallback } = await electronRuntime();
  if (fallback) {
    console.error('The official Electron cannot be downloaded: making only a deb, on the fallback runtime.');
    return packDeb(binary, fallback);
  }
  return pack().catch((error) => {
    console.error(
      `${error.message}\nelectron-builder could not make its packages: making only a deb, with dpkg-deb.`,
    );
    return packDeb(binary, null);
  });
}

console.log((await packAll()).join('\n'));
