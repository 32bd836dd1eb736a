import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MINUTE } from '../../main/base/units.js';
import { Database } from '../../main/store/database.js';
import { Writing } from '../../main/triggers/writing.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const ON_LINUX = process.platform === 'linux';

/** `handed` lists each file that the job got, with the kind of change. */
async function watching(on = {}) {
  const box = await served();
  box.write('real/old.pdf', 'old');
  fs.symlinkSync(box.path('real'), box.path('in'));
  await box.client.enqueue({
    name: 'w',
    on: { files: '~/in/*.pdf', quiet: '200ms', maxDelay: '400ms', ...on },
    command: '{ cat "$LULL_INPUT"; echo; } >> seen',
  });
  const handed = () =>
    (box.exists('seen') ? box.read('seen').split('\n').slice(0, -1) : [])
      .map((line) => JSON.parse(line))
      .flatMap((input) =>
        ['added', 'changed'].flatMap((kind) => input[kind].map((file) => `${kind} ${path.basename(file)}`)),
      )
      .sort();
  async function handOver(name) {
    box.write(`in/${name}`, 'whole');
    await until(() => handed().includes(`added ${name}`), name);
  }
  await handOver('1.pdf');
  return { box, handed, handOver };
}

test("a file that is written right after a job was added is newer than the job, also by the kernel's slow clock", async () => {
  const box = await served();
  const db = new Database(box.path('state/lull.db'));
  onTestFinished(() => db.close());
  for (let n = 0; n < 20; n++) {
    const { id } = await box.client.enqueue({ name: `w${n}`, on: { files: `~/in${n}/*` }, command: 'true' });
    const { ctimeMs } = fs.statSync(box.write(`in${n}/new`, ''));
    expect(ctimeMs).toBeGreaterThanOrEqual(
      db.column("SELECT record ->> 'createdAt' AS value FROM jobs WHERE id = ?", id)[0],
    );
  }
});

test('a file that grows is held back past maxDelay, while quiet ones are handed over', async () => {
  const { box, handed, handOver } = await watching({ quiet: '2s', maxDelay: '2s' });
  const grow = () => ['big.pdf', 'old.pdf'].forEach((name) => fs.appendFileSync(box.path('in', name), 'x'));
  const writer = setInterval(grow, 20);
  onTestFinished(() => clearInterval(writer));
  await handOver('2.pdf');
  expect(handed()).toEqual(['added 1.pdf', 'added 2.pdf']);
  clearInterval(writer);
  await until(() => handed().length >= 4);
  expect(handed()).toEqual(['added 1.pdf', 'added 2.pdf', 'added big.pdf', 'changed old.pdf']);
});

test.runIf(ON_LINUX).each(['runs on', 'is killed'])(
  'a file whose writer has stalled comes once it is closed, where Lull %s',
  async (fate) => {
    const { box, handed, handOver } = await watching({ changes: 'added' });
    const stalled = fs.openSync(box.path('in/stalled.pdf'), 'w');
    fs.writeSync(stalled, 'half');
    await handOver('2.pdf');
    await handOver('3.pdf');
    expect(handed()).not.toContain('added stalled.pdf');
    if (fate === 'is killed') {
      await box.job('w', ({ busy }) => !busy);
      await box.server.stop('SIGKILL');
    }
    fs.closeSync(stalled);
    if (fate === 'is killed') await box.serve();
    await until(() => handed().length >= 4);
    expect(handed()).toEqual(['added 1.pdf', 'added 2.pdf', 'added 3.pdf', 'added stalled.pdf']);
  },
);

test("the empty file that holds a browser download's name waits for the download", async () => {
  const { box, handed, handOver } = await watching();
  box.write('in/bill.Xy12.pdf.part', 'whole');
  box.write('in/bill.pdf', '');
  box.write('in/empty.pdf', '');
  await handOver('2.pdf');
  expect(handed()).toEqual(['added 1.pdf', 'added 2.pdf', 'added empty.pdf']);
  fs.renameSync(box.path('in/bill.Xy12.pdf.part'), box.path('in/bill.pdf'));
  await until(() => handed().includes('added bill.pdf'));
});

test('a file that stays open is asked about for ten minutes, and an event counts where its times are wrong', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const writing = new Writing(10_000, {});
  const facts = { mtimeMs: Date.now(), ctimeMs: Date.now() };
  vi.advanceTimersByTime(9 * MINUTE);
  expect(writing.isRecent('/log', facts)).toBe(true);
  vi.advanceTimersByTime(MINUTE);
  expect(writing.isRecent('/log', facts)).toBe(false);
  writing.hear('/log');
  expect(await writing.among([{ file: '/log', facts }], [])).toEqual(new Set(['/log']));
});
