// `lull recover` of a large home with its set-up, beside `restic restore` of the same snapshot.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { helpers, inSandbox, inTurns, median, timed } from './support.js';

const ROUNDS = 3;

/** 50,000 documents of 2 KB, and 500 photos of 3 MB in two folders. */
function fill(box) {
  for (let index = 0; index < 50_000; index++)
    box.write(`Documents/${index % 1000}/${index}.txt`, randomBytes(1000).toString('hex'));
  for (let index = 0; index < 500; index++)
    box.write(`Pictures/${2025 + (index % 2)}/${index}.jpg`, randomBytes(3_000_000));
}

export const measure = () =>
  inSandbox(null, async (box) => {
    const disk = helpers.createSandbox();
    box.onClose(() => disk.close());
    box.env.LULL_SECRETS = 'file';
    fill(box);
    const server = await box.serve();
    const answers = { to: disk.home, password: 'bench', mains: 'no', name: 'home', setup: 'yes' };
    await box.client.api.call('recipes.follow', { recipe: 'backup', answers });
    await box.client.api.call('jobs.run', { names: ['home'], force: true });
    await box.client.wait('home', { timeoutMs: 3_600_000 });
    await server.stop();
    for (const folder of ['Documents', 'Pictures']) fs.rmSync(box.path(folder), { recursive: true });

    async function inEmptyHome(words) {
      const next = helpers.createSandbox({ LULL_SECRETS: 'file', RESTIC_PASSWORD: 'bench' });
      await helpers.run('sync', []);
      const ms = await timed(() => helpers.run('sh', ['-c', words], { env: next.env, cwd: next.home }));
      await next.close();
      return ms;
    }
    const { lull, peer } = await inTurns(ROUNDS, {
      lull: () => inEmptyHome(`echo bench | ${process.execPath} ${helpers.CLI} recover ${disk.home}`),
      peer: () => inEmptyHome(`restic -r ${disk.path('restic')} restore latest --target .`),
    });
    const row = {
      work: 'A recovery of 50,500 files, 1.6 GB',
      beside: '`restic restore`',
      unit: 'ms',
      atMost: 1.2,
    };
    return [{ ...row, lull: median(lull), peer: median(peer) }];
  });
