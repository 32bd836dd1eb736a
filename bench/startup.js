// Short commands with 100 jobs, beside an empty script on the same runtime: Node, and the Electron in the deb.
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from '../scripts/electron-runtime.js';
import { helpers, inSandbox, inTurns, median, numbered, timedRun } from './support.js';

const BARE_CLIENT = path.join(import.meta.dirname, 'programs', 'bare-client.cjs');

const onNode = () => ({ lull: [process.execPath, helpers.CLI], runtime: process.execPath });

/** The files of the deb, and its link on the PATH, in a folder of their own. */
async function fromDeb(box) {
  const [deb] = (
    await helpers.run(process.execPath, [path.join(ROOT, 'scripts', 'dist.js'), box.path('release')])
  ).match(/^\S+\.deb$/m);
  await helpers.run('dpkg-deb', ['--extract', deb, box.path('root')]);
  const link = box.path('lull');
  fs.symlinkSync(box.path(`root${fs.readlinkSync(box.path('root/usr/bin/lull'))}`), link);
  box.env.ELECTRON_RUN_AS_NODE = '1';
  return { lull: [link], runtime: box.path('root/opt/Lull/lull') };
}

const rowsOf = (where, install) =>
  inSandbox(null, async (box) => {
    await box.client.enqueueAll(
      numbered(100, (n) =>
        n % 2 ? { every: '6h', delay: '1h' } : { cron: '0 0 1 1 *', needs: { power: 'ac' } },
      ),
    );
    const [{ lull, runtime }, empty] = [await install(box), box.write('empty.js', '')];
    const row = async (work, words, command = lull) => {
      const samples = await inTurns(41, {
        lull: () => timedRun(box, ...command, ...words),
        peer: () => timedRun(box, runtime, empty),
      });
      return {
        work: `${work}, ${where}`,
        beside: 'an empty script',
        lull: median(samples.lull),
        peer: median(samples.peer),
        unit: 'ms',
        atMost: command === lull ? 2.5 : undefined,
      };
    };
    const add = 'add new --if-exists replace --every 6h --delay 1h -- true'.split(' ');
    const closed = [
      await row('`run-due`, nothing due', ['run-due']),
      await row('`lull ls`, Lull closed', ['ls']),
      await row('`lull add`, Lull closed', add),
    ];
    await box.serve();
    return [
      ...closed,
      await row('`lull ls`, Lull running', ['ls']),
      await row('`lull add`, Lull running', add),
      await row('A script that only asks for the list and prints it', [BARE_CLIENT], [runtime]),
    ];
  });

export const measure = async () => [
  ...(await rowsOf('on Node', onNode)),
  ...(await rowsOf('from the deb', fromDeb)),
];
