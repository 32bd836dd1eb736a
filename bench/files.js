// Memory of `lull serve` while a trigger watches 50,000 files, beside the same with no job.
import { setTimeout as delay } from 'node:timers/promises';
import { helpers, inSandbox, pssOf } from './support.js';

const SETTLE_MS = 60_000;

const memoryWith = (jobs) =>
  inSandbox(null, async (box) => {
    await helpers.run(
      'sh',
      [
        '-c',
        'for d in $(seq 500); do mkdir -p big/$d; (cd big/$d; seq -f photo-%g.jpg 100 | xargs touch); done',
      ],
      { cwd: box.home },
    );
    await delay(2000);
    if (jobs.length) await box.client.enqueueAll(jobs);
    const { pid } = await box.serve();
    await delay(SETTLE_MS);
    const memory = pssOf(pid);
    box.write('big/500/photo-100.jpg', 'edited');
    for (const { name } of jobs) await box.job(name, ({ runCount }) => runCount === 1);
    return memory;
  });

export const measure = async () => [
  {
    work: 'Memory while 50,000 files are watched, under `serve`',
    beside: 'with no job',
    lull: await memoryWith([
      { name: 'watch', on: { files: '~/big', quiet: '1s' }, command: 'true', notify: 'never' },
    ]),
    peer: await memoryWith([]),
    unit: 'MB',
    atMost: 1.3,
  },
];
