// How long one bad job holds up the others: the longest delay to a job that is due every 100 ms, and to a listing.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { helpers, inSandbox, onDesktop, timed } from './support.js';

const TARGET_MS = 250;
const PERIOD_MS = 100;
const WATCH_MS = 3000;
const FILES = 200_000;
const MONTH = 30 * 86_400_000;
const QUIET = { notify: 'never' };
/** No job repeats faster than once a second, so ten of them take turns. */
const TICKS = Array.from({ length: 1000 / PERIOD_MS }, (_, n) => ({
  name: `tick ${n}`,
  command: 'true',
  every: '1s',
  delay: `${n * PERIOD_MS}ms`,
  flex: 0,
  jitter: 0,
  ...QUIET,
}));

async function deadShare(box) {
  for (const name of ['behind/folder/a', 'behind/script.mjs', 'source/a']) box.write(name, '');
  box.write('behind/program', '#!/bin/sh\n', { mode: 0o755 });
  const share = box.path('share');
  fs.mkdirSync(share);
  const server = spawn('bindfs', ['-f', '-o', 'attr_timeout=0,entry_timeout=0', box.path('behind'), share]);
  await helpers.until(() => fs.existsSync(`${share}/folder`));
  fs.symlinkSync(`${share}/folder`, box.path('source/link'));
  server.kill('SIGSTOP');
  const end = () => server.kill('SIGKILL') && spawnSync('umount', ['--lazy', share]);
  return { share, end };
}

const onShare = (jobOf) => async (box) => {
  const { share, end } = await deadShare(box);
  return { end, begin: () => box.client.enqueue({ name: 'bad', ...QUIET, ...jobOf(share) }) };
};

const untilDone = (box, job) => () =>
  box.client.enqueue({ name: 'bad', ...QUIET, ...job }).then(() => box.client.wait('bad'));

function changeStore(box, sql) {
  const db = new DatabaseSync(box.path('state/lull.db'));
  db.exec(`PRAGMA busy_timeout = 5000; ${sql}`);
  db.close();
}

/** Each prepares its trouble, and gives `begin`, which sets it off, and perhaps `end`. */
const CASES = {
  'nothing wrong': () => ({ begin: () => undefined }),
  'a folder on a dead share': onShare((share) => ({ command: 'true', cwd: `${share}/folder` })),
  'a program on it': onShare((share) => ({ command: [`${share}/program`] })),
  'a script on it': onShare((share) => ({ script: `${share}/script.mjs` })),
  'a watched link to it': onShare(() => ({ command: 'true', on: { files: '~/source/**' } })),
  'a copy from it': onShare((share) => ({ copy: { from: `${share}/folder`, to: '~/copy' } })),
  async 'a page of 30,000 rows'(box) {
    const page = `<table>${'<tr><td>a row</td></tr>'.repeat(30_000)}</table>`;
    const site = http.createServer((_request, reply) =>
      reply.setHeader('content-type', 'text/html').end(page),
    );
    await new Promise((resolve) => site.listen(0, '127.0.0.1', resolve));
    const watch = { url: `http://127.0.0.1:${site.address().port}/`, select: 'tr:nth-child(odd)' };
    return { begin: untilDone(box, { watch }), end: () => site.close() };
  },
  async 'a job that cannot be planned'(box) {
    // It is spoilt before the others run, whose commits would meet this write. It falls due while they are watched.
    await box.client.enqueue({ name: 'bad', command: 'true', calendar: '*:*:0/2', delay: '3s', ...QUIET });
    changeStore(box, "UPDATE jobs SET spec = json_set(spec, '$.timezone', 'No/Where') WHERE name = 'bad'");
    return { begin: () => box.job('bad', ({ lastResult }) => lastResult !== null) };
  },
  'logs that cannot be written'(box) {
    box.write('state/logs', '');
    return { begin: untilDone(box, { command: 'echo words' }) };
  },
  async 'a job that prints 2 GB'(box) {
    await box.client.api.call('settings.set', { logSpace: 50e6 });
    return { begin: untilDone(box, { command: "yes 'a line of output' | head -c 2000000000" }) };
  },
  async 'the same, with `match` and `notify: output`'(box) {
    await box.client.api.call('settings.set', { logSpace: 50e6 });
    const match = { retry: 'try again at (?<at>.+)', failure: '(?i)denied' };
    const command = "yes 'a line of output' | head -c 2000000000";
    return { begin: untilDone(box, { command, match, notify: 'output' }) };
  },
  'a line of 500 MB, with both': (box) => ({
    begin: untilDone(box, {
      command: 'head -c 500000000 /dev/zero | tr "\\0" x',
      match: { failure: 'denied' },
      notify: 'output',
    }),
  }),
  'a pattern that never ends': (box) => ({
    begin: untilDone(box, { command: `echo ${'a'.repeat(60)}!`, match: { failure: '^(a+)+$' } }),
  }),
  '1 MiB of lines in `$LULL_OUTCOME`': (box) => ({
    begin: untilDone(box, { command: 'yes news=something | head -c 1000000 > "$LULL_OUTCOME"' }),
  }),
  '5,000 commands that are queued at once': (box) => ({
    begin: () => box.start(['queue', '--paused', '-'], { input: 'true\n'.repeat(5000) }).done,
  }),
  [`a copy of ${FILES.toLocaleString('en')} files`](box) {
    const fill = `for d in $(seq ${FILES / 1000}); do mkdir -p many/$d; (cd many/$d; seq 1000 | xargs touch); done`;
    execFileSync('sh', ['-c', fill], { cwd: box.home });
    return { begin: untilDone(box, { copy: { from: '~/many', to: '~/copy' }, longRunning: true }) };
  },
  async 'ten every-minute jobs that have missed a month'(box) {
    const names = Array.from({ length: 10 }, (_, n) => `minutely ${n}`);
    await box.client.enqueueAll(
      names.map((name) => ({
        name,
        remind: 'x',
        cron: '* * * * *',
        timezone: 'Europe/Berlin',
        paused: true,
        ...QUIET,
      })),
    );
    const next = '$.state.agenda.nextOccurrence';
    changeStore(
      box,
      `UPDATE jobs SET record = json_set(record, '${next}', (record ->> '${next}') - ${MONTH}) WHERE name LIKE 'minutely%'`,
    );
    return { begin: () => box.client.api.call('jobs.pause', { names, resume: true }) };
  },
};

async function delaysDuring(box, prepare) {
  await box.client.api.call('settings.set', { concurrency: 4, keepRuns: 100_000 });
  const { begin, end } = await prepare(box);
  try {
    await box.client.enqueueAll(TICKS);
    await delay(2500);
    const from = Date.now();
    let isOver = false;
    const trouble = Promise.all([begin(), delay(WATCH_MS)]).finally(() => (isOver = true));
    let listing = 0;
    for (; !isOver; await delay(50))
      listing = Math.max(listing, await timed(() => box.client.api.call('jobs.list', { brief: true })));
    await trouble;
    const to = Date.now();
    const starts = (await Promise.all(TICKS.map(({ name }) => box.client.history(name))))
      .flat()
      .map(({ start }) => Date.parse(start))
      .filter((start) => start >= from && start <= to)
      .sort((a, b) => a - b);
    const gaps = [...starts, to].map((start, index) => start - (starts[index - 1] ?? from));
    return { tick: Math.max(1, Math.max(...gaps) - PERIOD_MS), listing };
  } finally {
    end?.();
  }
}

export async function measure() {
  const rows = [];
  async function under(owner, desktop, start) {
    for (const [trouble, prepare] of Object.entries(CASES)) {
      const { tick, listing } = await inSandbox(desktop, async (box) => {
        await start(box);
        return delaysDuring(box, prepare);
      });
      for (const [what, lull] of [
        ['a job', tick],
        ['a listing', listing],
      ])
        rows.push({
          work: `Longest delay to ${what}, ${owner}: ${trouble}`,
          beside: 'the target',
          lull,
          peer: TARGET_MS,
          unit: 'ms',
          atMost: 1,
        });
    }
  }
  await under('under serve', undefined, (box) => box.serve());
  await onDesktop((desktop) =>
    under('in the app', desktop, (box) => helpers.startApp(box).then(() => helpers.appIsUp(box))),
  );
  return rows;
}
