// `npm run dist [-- FOLDER [deb]]`: packages the built app for this system, into release/ or that folder.
import fs from 'node:fs';
import path from 'node:path';
import { Platform, build } from 'electron-builder';
import { packDeb } from './deb.js';
import { ROOT, electronRuntime } from './electron-runtime.js';
import { packZip, trim } from './linux-app.js';

const output = path.resolve(process.argv[2] ?? path.join(ROOT, 'release'));
process.chdir(ROOT);

// A workflow gives a secret that is not set as an empty variable, which electron-builder would take for a key.
for (const [name, value] of Object.entries(process.env))
  if (!value && /^((WIN_)?CSC_|APPLE_)/.test(name)) delete process.env[name];

/** macOS shows no notification of an app without a signature, and this one needs no certificate. */
const AD_HOC = { identity: '-', hardenedRuntime: false, notarize: false };
const usual = { directories: { output }, ...(!process.env.CSC_LINK && { mac: AD_HOC }) };

const pack = (targets, config = usual) => build({ targets, publish: 'never', config });

async function packForLinux() {
  const { binary, fallback } = await electronRuntime();
  fs.mkdirSync(output, { recursive: true });
  const work = fs.mkdtempSync(path.join(output, 'work-'));
  try {
    await pack(Platform.LINUX.createTarget('dir'), {
      directories: { output: work },
      electronDist: path.dirname(binary),
      ...(fallback && { electronVersion: fallback.version }),
    });
    const unpacked = fs.readdirSync(work).find((name) => name.endsWith('-unpacked'));
    const app = path.join(work, unpacked);
    trim(app);
    if (process.argv[3] === 'deb') return [packDeb(app, output, fallback)];
    const packages = [packZip(app, output, fallback), packDeb(app, output, fallback)];
    if (!fallback) return [...packages, ...(await pack())];
    console.error(
      'Without downloads there is no AppImage, and the others are built on the fallback runtime.',
    );
    return packages;
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

console.log((await (process.platform === 'linux' ? packForLinux() : pack())).join('\n'));
