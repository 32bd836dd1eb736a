// A `backup` job of a large home under `lull serve`, as the recipe makes it, beside plain restic on the same files.
import fs from 'node:fs';
import { familyOf, helpers, inSandbox, inTurns, median, numberIn, sum, timed } from './support.js';

const SIZES = (process.env.LULL_BENCH_HOME ?? '100000,1000000').split(',').map(Number);
/** One of so many runs removes the snapshots that have expired, so the mean counts. */
const ROUNDS = 7;

/** Folders of 50 files, 20 to a parent, under 10 at the top. */
const folderOf = (index) => `Files/${index % 10}/${Math.floor(index / 200)}/${index}`;

function fill(box, files) {
  for (let index = 0; index < files / 50; index++) {
    const folder = box.path(folderOf(index));
    fs.mkdirSync(folder, { recursive: true });
    for (let file = 0; file < 50; file++) fs.writeFileSync(`${folder}/file-${file}.txt`, `${index} ${file}`);
  }
}

/** The most that Lull's own processes hold at one time while `body` runs, in MB. */
async function peakOver(pid, body) {
  let peak = 0;
  const timer = setInterval(() => {
    const own = familyOf(pid).filter((one) =>
      numberIn(one, 'status', /^Name:\s+(?:node|MainThread)[^]*?^Pid:\s+(\d+)/m),
    );
    peak = Math.max(peak, sum(own.map((one) => numberIn(one, 'status', /RssAnon:\s+(\d+)/))) / 1000);
  }, 100);
  await body().finally(() => clearInterval(timer));
  return peak;
}

const measureHome = (files) =>
  inSandbox(null, async (box) => {
    const disk = helpers.createSandbox();
    box.onClose(() => disk.close());
    Object.assign(box.env, { RESTIC_PASSWORD: 'bench', LULL_SECRETS: 'file' });
    const restic = (repository, ...words) =>
      helpers.run('restic', ['-r', disk.path(repository), ...words], { env: box.env });
    fill(box, files);
    const { pid } = (await box.serve()).child;
    const { api } = box.client;
    await api.call('recipes.follow', {
      recipe: 'backup',
      answers: { to: disk.home, password: 'bench', mains: 'no', name: 'home' },
    });
    async function run() {
      await api.call('jobs.run', { names: ['home'], force: true });
      const { lastResult } = await box.client.wait('home', { timeoutMs: 3_600_000 });
      if (lastResult.result !== 'succeeded') throw new Error(lastResult.message);
    }
    await run();
    // The copy has the same key, and so takes as long to open.
    await helpers.run('cp', ['-a', disk.path('restic'), disk.path('plain')]);
    const backUp = () => restic('plain', 'backup', '--quiet', '--exclude', box.path('.cache'), box.home);
    await backUp();
    // From then on a snapshot expires at each run, as with a daily one.
    for (let round = 0; round < 2; round++) await run();
    const again = await inTurns(ROUNDS, { lull: () => timed(run), peer: () => timed(backUp) });

    const open = (inside) => api.call('backups.files', { source: { job: 'home' }, inside });
    let first;
    const memory = await peakOver(pid, async () => {
      await run();
      first = await timed(() => open(box.home));
    });
    const folder = (round) => box.path(folderOf(round * 37));
    const further = await inTurns(11, {
      async lull(round) {
        // As between a person's clicks, the process that has answered the last has ended.
        await helpers.until(() => familyOf(pid).length === 1);
        return timed(() => open(folder(round)));
      },
      peer: (round) => timed(() => restic('plain', 'ls', '--no-lock', 'latest', folder(round))),
    });
    const whole = await timed(() =>
      helpers.run('sh', ['-c', `restic -r ${disk.path('plain')} ls --no-lock --json latest >/dev/null`], {
        env: box.env,
      }),
    );
    const name = `${files.toLocaleString('en')} files`;
    const row = (work, beside, { lull, peer }, atMost) => ({
      ...{ work: `${work}, ${name}`, beside, atMost, unit: 'ms' },
      ...{ lull: median(lull), peer: median(peer) },
    });
    const rows = [
      row(
        'A run with no change',
        '`restic backup`',
        { lull: [sum(again.lull) / ROUNDS], peer: [sum(again.peer) / ROUNDS] },
        1.3,
      ),
      row('The first folder of a snapshot', '`restic ls` of all', { lull: [first], peer: [whole] }),
      row('A further folder', '`restic ls` of it', further, 0.5),
    ];
    return { name, rows, memory, further: median(further.lull) };
  });

export async function measure() {
  const results = [];
  for (const files of SIZES) results.push(await measureHome(files));
  const [few, many] = results;
  // A tenth allows for the noise.
  const scaling = (work, key, unit) => ({
    ...{ work: `${work}, ${many.name}`, beside: few.name, unit, atMost: 1.1 },
    ...{ lull: many[key], peer: few[key] },
  });
  const grown = many && [
    scaling('A further folder', 'further', 'ms'),
    scaling("Lull's own peak memory", 'memory', 'MB'),
  ];
  return [...results.flatMap(({ rows }) => rows), ...(grown ?? [])];
}
