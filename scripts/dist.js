// `npm run dist`: packages the built app for this system, into release/ or the folder given.
import fs from 'node:fs';
import path from 'node:path';
import { Platform, build } from 'electron-builder';
import { packDeb } from './deb.js';
import { ROOT, electronRuntime } from './electron-runtime.js';

const output = path.resolve(process.argv[2] ?? path.join(ROOT, 'release'));
process.chdir(ROOT);

const pack = (targets, config = { directories: { output } }) => build({ targets, publish: 'never', config });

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
    const deb = packDeb(path.join(work, unpacked), output, fallback);
    if (!fallback) return [deb, ...(await pack())];
    console.error('Without downloads there is no AppImage, and the deb is built on the fallback runtime.');
    return [deb];
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
}

console.log((await (process.platform === 'linux' ? packForLinux() : pack())).join('\n'));
