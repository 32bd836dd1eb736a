// `copy` under `lull serve`, from the request to the result, beside rsync on the same disk.
import fs from 'node:fs';
import { familyOf, helpers, inSandbox, inTurns, median, numberIn, sum, timed } from './support.js';

const SETS = [
  { name: '20,000 small files', files: 20_000, bytes: 2000, firstRounds: 3 },
  { name: '200,000 small files', files: 200_000, bytes: 2000, firstRounds: 1 },
  { name: '2 GB of large files', files: 8, bytes: 250_000_000, firstRounds: 3 },
  // With no disk to wait for, only the work for each file counts.
  { name: '60,000 small files in a tmpfs', files: 60_000, bytes: 2000, firstRounds: 7, place: '/dev/shm' },
];
const FILES_IN_A_FOLDER = 200;
const TICK_SECONDS = 0.01;

function fill(cwd, { files, bytes }) {
  const content = Buffer.alloc(bytes, crypto.randomUUID());
  for (let file = 0; file < files; file++) {
    const folder = `${cwd}/data/${Math.floor(file / FILES_IN_A_FOLDER)}`;
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(`${folder}/file-${file}.dat`, content);
  }
}

/** The processor time of a process, and of the children that it has waited for. */
const processorOf = (pid) =>
  sum(fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 15).map(Number)) *
  TICK_SECONDS;

const measureSet = (set) =>
  inSandbox(null, async (box) => {
    const cwd = fs.mkdtempSync(`${set.place ?? box.home}/lull-bench-`);
    box.onClose(() => fs.rmSync(cwd, { recursive: true }));
    fill(cwd, set);
    const sh = (line) => helpers.run('sh', ['-ec', line], { env: box.env, cwd });
    const { pid } = (await box.serve()).child;
    await box.client.enqueue({
      name: 'copy',
      copy: { from: `${cwd}/data`, to: `${cwd}/lull` },
      on: { event: 'never' },
      notify: 'never',
    });
    let peak = 0;
    async function copy() {
      const notePeak = () => {
        for (const child of familyOf(pid).slice(1))
          peak = Math.max(peak, numberIn(child, 'status', /VmHWM:\s+(\d+)/) / 1000);
      };
      const timer = setInterval(notePeak, 500);
      await box.client.api.call('jobs.run', { names: ['copy'] });
      const { lastResult } = await box.client.wait('copy').finally(() => clearInterval(timer));
      if (lastResult.result !== 'succeeded' || lastResult.warning)
        throw new Error(JSON.stringify(lastResult));
    }
    const side = (owner, before, work) => async () => {
      await sh(before);
      const start = processorOf(owner);
      const wall = (await timed(work)) / 1000;
      await helpers.until(() => familyOf(pid).length === 1, "the copy's process to end");
      return { wall, processor: processorOf(owner) - start };
    };
    const rsync = (flags) => () => helpers.run('rsync', [...flags, 'data/', 'rsync'], { env: box.env, cwd });
    const firstFlags = set.place ? ['-a'] : ['-a', '--fsync'];
    const first = await inTurns(set.firstRounds, {
      lull: side(pid, 'rm -rf lull; sync', copy),
      peer: side(process.pid, 'rm -rf rsync; sync', rsync(firstFlags)),
    });
    const again = await inTurns(7, {
      lull: side(pid, 'sync', copy),
      peer: side(process.pid, 'sync', rsync(['-a'])),
    });
    await sh('diff -r data lull');
    const rowsOf = (what, beside, samples, atMost) =>
      ['wall', 'processor'].map((time) => ({
        work: `Copy ${set.name}, ${what}: ${time} time`,
        beside,
        lull: median(samples.lull.map((one) => one[time])),
        peer: median(samples.peer.map((one) => one[time])),
        unit: 's',
        atMost: time === 'wall' ? atMost : undefined,
      }));
    return {
      peak,
      rows: [
        ...rowsOf('first run', `\`rsync ${firstFlags.join(' ')}\``, first, 1),
        ...rowsOf('no change', '`rsync -a`', again, 1.5),
      ],
    };
  });

export async function measure() {
  const results = [];
  for (const set of SETS.filter(({ name }) => name.startsWith(process.env.LULL_BENCH_COPY ?? '')))
    results.push(await measureSet(set));
  const [few, many] = results;
  const memory = many && {
    work: "The copy's peak memory, with 200,000 files",
    beside: 'with 20,000',
    lull: many.peak,
    peer: few.peak,
    unit: 'MB',
    atMost: 1.2,
  };
  return [...results.flatMap(({ rows }) => rows), ...(memory ? [memory] : [])];
}
