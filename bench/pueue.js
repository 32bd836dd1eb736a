// The command line with 1,000 jobs, and 300 empty commands, beside pueue, which also keeps its queue on disk.
import path from 'node:path';
import { helpers, inSandbox, inTurns, median, numbered, timed, timedRun } from './support.js';

const [LISTED, DRAINED] = [1000, 300];

async function startPueue(box) {
  const bin = helpers.fromCondaForge('pueue', 'pueue>=4,<5');
  const config = box.write(
    'pueue.yml',
    `shared:\n  pueue_directory: ${box.path('pueue')}\n  runtime_directory: ${box.home}\n`,
  );
  const daemon = helpers.start(path.join(bin, 'pueued'), ['--config', config], { env: box.env });
  box.onClose(() => daemon.stop());
  const pueue = (...args) => timedRun(box, path.join(bin, 'pueue'), '--config', config, ...args);
  await helpers.until(() => pueue('pause'), 'pueue to answer');
  return pueue;
}

/** Both sides hold `count` jobs, which wait because all is paused, and run one at a time. */
const withQueues = (count, body) =>
  inSandbox(null, async (box) => {
    const pueue = await startPueue(box);
    for (let n = 0; n < count; n++) await pueue('add', '--label', `job ${n}`, 'true');
    await box.serve();
    await box.client.api.call('settings.set', { concurrency: 1 });
    await box.finish({ name: 'first', command: 'true', notify: 'never' });
    await box.client.api.call('hold.set', { hold: true });
    return body(box, pueue, await box.client.enqueueAll(numbered(count, () => ({}))));
  });

const row = (work, { lull, peer }, atMost) => ({
  work,
  beside: 'pueue',
  lull: median(lull),
  peer: median(peer),
  unit: 'ms',
  atMost,
});

export const measure = async () => [
  ...(await withQueues(LISTED, async (box, pueue) => {
    const lull = (...args) => timedRun(box, process.execPath, helpers.CLI, ...args);
    return [
      row(
        '`lull ls`, 1,000 jobs',
        await inTurns(41, { lull: () => lull('ls'), peer: () => pueue('status') }),
        1,
      ),
      row(
        '`lull add`, the same',
        await inTurns(41, {
          lull: (n) => lull('add', `new ${n}`, '--', 'true'),
          peer: () => pueue('add', 'true'),
        }),
      ),
    ];
  })),
  await withQueues(DRAINED, async (box, pueue, jobs) => {
    const lull = await timed(() =>
      Promise.all([box.client.wait(jobs.at(-1).id), box.client.api.call('hold.set', { hold: null })]),
    );
    const peer = (await pueue('start')) + (await pueue('wait', '--quiet'));
    return row('300 empty commands, one at a time, each', { lull: [lull / DRAINED], peer: [peer / DRAINED] });
  }),
];
