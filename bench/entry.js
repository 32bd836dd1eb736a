// Rewrites of the crontab in an hour, with a job that runs each minute.
import { helpers, inSandbox, onDesktop } from './support.js';

const RUNS = 60;
const SPEED = 30;

async function changesInAnHour(box, startOwner, where) {
  const job = { name: 'often', command: 'echo >> runs', cwd: box.home, every: '1m', notify: 'never' };
  await box.json('apply', box.write('jobs.json', JSON.stringify({ jobs: [job] })));
  await box.json('os', 'install');
  const rewrites = () => box.read('calls').match(/^crontab -$/gm).length;
  const before = rewrites();
  box.write('runs', '');
  await startOwner();
  // One at a time, since each wait has a limit.
  for (let runs = 0; runs <= RUNS; runs++)
    await helpers.until(() => box.read('runs').length > runs, 'the next run', 120_000);
  return [
    {
      work: `Changes to the OS entry in an hour, with a job each minute, ${where}`,
      lull: rewrites() - before,
      ...{ beside: 'the limit', peer: 4, unit: 'changes', atMost: 1 },
    },
  ];
}

/** This takes a real hour, and is measured only on request. */
const inTheApp = () =>
  onDesktop((desktop) =>
    inSandbox(desktop, (box) => changesInAnHour(box, () => helpers.startApp(box), 'in the app')),
  );

const underServe = () =>
  inSandbox(null, async (box) => {
    const library = (await helpers.run('faketime', ['now', 'printenv', 'LD_PRELOAD'])).trim();
    const env = { ...box.env, LD_PRELOAD: library, FAKETIME: `+0 x${SPEED}` };
    return changesInAnHour(box, () => box.serve({ env }), 'under `serve`');
  });

export const measure = process.env.LULL_BENCH_REAL_HOUR ? inTheApp : underServe;
