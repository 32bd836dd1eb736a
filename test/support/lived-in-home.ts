import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { has } from './installs.js';
import { laptop, mayMakeLaptop } from './laptop.js';
import { start } from './processes.js';
import { until } from './until.js';

export const mayLiveIn = mayMakeLaptop && ['git', 'bindfs', 'sqlite3'].every(has);

export const UNREADABLE = 'Documents/divorce-papers.pdf';

/** What the user would miss most, by its path in the home. */
export const DOCUMENTS = {
  'Documents/thesis.txt': 'the thesis',
  'Documents/why?.txt': 'a question',
  'Documents/why2.txt': 'another',
  'Documents/[draft] résumé.txt': 'a life',
  'Pictures/Photos (old)/a.jpg': 'older',
  'Pictures/Photos old/a.jpg': 'old',
  'Pictures/Trip [2020]/a.jpg': 'a trip',
  'code/site/index.js': 'export {};',
  'code/tool/src/main.rs': 'fn main() {}',
};

const LEFTOVERS = {
  '.cache/thumbnails/a.png': 'small',
  '.local/share/Trash/files/old.txt': 'thrown away',
  '.local/share/notes/settings.ini': '[notes]',
  '.config/browser/Preferences': '{}',
  'code/tool/target/CACHEDIR.TAG': 'Signature: 8a477f597d28d172789f06886806bc55\n',
  'code/tool/target/debug/tool': 'built',
  ...Object.fromEntries(
    Array.from({ length: 40 }, (_, n) => [`code/site/node_modules/p${n}/index.js`, `${n}`]),
  ),
};

/** An archive in Electron's format, with one file in it. */
function asarArchive() {
  const header = Buffer.from(JSON.stringify({ files: { 'a.js': { size: 2, offset: '0' } } }));
  const padded = Buffer.concat([header], Math.ceil(header.length / 4) * 4);
  const lengths = new Uint32Array([4, padded.length + 8, padded.length + 4, header.length]);
  return Buffer.concat([Buffer.from(lengths.buffer), padded, Buffer.from('0;')]);
}

/** Mounts a second disk at `~/Data`, and a FUSE share at `~/NAS`. */
async function mountInside(box) {
  const { mounts } = box;
  await box.sh('mkdir Data NAS');
  await mounts.sh('mount -t tmpfs -o mode=777 Data ~/Data && mkdir -m 777 /run/nas');
  const [file, ...args] = [...mounts.enter, 'bindfs', '-f', '/run/nas', box.path('NAS')];
  const server = start(file, args);
  box.share = server;
  box.onClose(() => server.stop());
  await until(
    () => fs.readFileSync(`/proc/${mounts.pid}/mounts`, 'utf8').includes(` ${box.path('NAS')} `),
    'the share',
  );
  await box.sh('echo a film > Data/film.mkv && echo a song > NAS/song.flac');
}

/** A `laptop` whose home has been lived in, with programs that keep its databases open. */
export async function livedInHome(onFinished, extraEnv) {
  const box = await laptop(onFinished, extraEnv);
  for (const [name, text] of Object.entries({ ...DOCUMENTS, ...LEFTOVERS })) box.write(name, text);
  box.write('Pictures/large.raw', randomBytes(1_000_000));
  box.write('Apps/chat/resources/app.asar', asarArchive());
  box.write(UNREADABLE, 'private', { mode: 0 });
  box.write('Documents/signed.pdf', 'signed', { mode: 0o444 });
  await box.sh(`set -e
    for checkout in code/site code/tool; do
      git init -q $checkout && printf 'node_modules\\ntarget\\n' > $checkout/.gitignore && git -C $checkout add .
      git -C $checkout -c user.name=Me -c user.email=me@example.org commit -qm Begin
    done
    mkdir VMs && echo boot > VMs/disk.img && truncate -s 20M VMs/disk.img
    mkfifo .config/pipe
    ln Documents/thesis.txt Documents/thesis-link.txt
    ln -s Documents Desktop && ln -s nowhere .config/broken
    echo latin > "$(printf 'Documents/caf\\351.txt')"`);
  await mountInside(box);
  const programs = box.keepRunning([process.execPath, path.join(import.meta.dirname, 'open-files.js')]);
  await until(() => programs.output().includes('ready'), 'the open programs');
  return box;
}
