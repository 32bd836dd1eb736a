import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Connection } from '../../main/socket/connection.js';
import { currentPlatform } from '../../main/platform/current.js';
import { Database } from '../../main/store/database.js';
import { isAlive, start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const KILLS = process.env.LULL_SOAK ? 1000 : 50;
const SEED = Number(process.env.LULL_SEED ?? 5);

/**
 * Notes each start in a file of its own, and holds a lock for as long as any of its processes lives. A first attempt
 * of a slow job never ends by itself, so it is sure to be there as an orphan.
 */
const work = (slow) =>
  `exec 9>>"ran/$LULL_JOB"; flock -n 9 || echo "$LULL_JOB" >> overlaps; echo start >&9; ${slow ? '[ $LULL_ATTEMPT != 1 ] || [ -e calm ] || sleep 600' : 'sleep 0.02'}`;

test(`kill -9 at ${KILLS} random moments under load loses, repeats and overlaps nothing`, async () => {
  const box = sandbox();
  fs.mkdirSync(box.path('ran'));
  await box.client.api.call('settings.set', { concurrency: 4 });
  const acknowledged = [];
  /** By job: how often it had started when Lull was first seen to have recorded its success. */
  const startsAtSuccess = new Map();
  const startsOf = (name) => box.read(`ran/${name}`).split('\n').length - 1;
  let added = 0;

  const moments = fc.sample(fc.tuple(fc.nat(9), fc.nat(1000)), {
    numRuns: KILLS,
    seed: SEED,
    unbiased: true,
  });
  for (const [kind, permille] of moments) {
    const server = box.start(['serve']);
    // One kill in ten comes while it starts up and recovers; the pauses here are the random moments themselves.
    if (kind === 0) await delay(permille * 0.4);
    else {
      const link = await until(() => Connection.open(`${box.lullHome}/lull.sock`), 'the socket');
      await link.call('jobs.preview', { job: { name: 'warm up', command: 'true' } });
      const load = async () => {
        for (let round = 0; round < 5; round++) {
          const name = `j${++added}`;
          await link.call('jobs.add', { jobs: [{ name, command: work(added % 25 === 0), notify: 'never' }] });
          acknowledged.push(name);
          const { jobs } = await link.call('jobs.list', {
            states: ['succeeded'],
            order: 'recent',
            limit: 10,
          });
          for (const job of jobs)
            if (!startsAtSuccess.has(job.name)) startsAtSuccess.set(job.name, startsOf(job.name));
          await delay(50);
        }
      };
      for (let caller = 0; caller < 3; caller++) load().catch(() => undefined);
      await delay(permille * 0.4);
    }
    await server.stop('SIGKILL');
  }

  box.write('calm', '');
  await (await box.serve()).stop('SIGKILL');
  const last = await box.serve();
  await until(
    async () => !(await box.client.query({ states: ['enqueued', 'running'], limit: 1 })).length,
    'all jobs to end',
    600_000,
  );
  const jobs = await box.client.query();
  const histories = await Promise.all(jobs.map(({ id }) => box.client.history(id)));
  expect((await box.client.api.call('status.get', {})).warnings).toEqual([]);
  await last.stop();

  const succeeded = new Set(jobs.filter(({ state }) => state === 'succeeded').map(({ name }) => name));
  const crashes = histories.flat().filter(({ stopReason }) => stopReason === 'crash').length;
  console.log(
    `${KILLS} kills: ${acknowledged.length} jobs acknowledged, ${crashes} runs cut off, ${startsAtSuccess.size} successes watched`,
  );
  expect(Math.min(crashes, startsAtSuccess.size)).toBeGreaterThan(KILLS / 5);
  expect(acknowledged.filter((name) => !succeeded.has(name))).toEqual([]);
  expect([...startsAtSuccess].filter(([name, starts]) => startsOf(name) !== starts)).toEqual([]);
  expect(
    histories.filter((runs) => runs.findIndex(({ result }) => result === 'succeeded') !== runs.length - 1),
  ).toEqual([]);
  expect(box.exists('overlaps') && box.read('overlaps')).toBe(false);
  expect(fs.readdirSync(box.lullHome).filter((name) => name.includes('damaged'))).toEqual([]);
  const db = new Database(`${box.lullHome}/lull.db`);
  expect(db.all('PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  db.close();
}, 3_600_000);

test('a kill during "finally" leaves the work its result and its length', async () => {
  const box = sandbox();
  const server = await box.serve();
  const hooks = { finally: '[ -e cleaning ] || { touch cleaning; sleep 600; }' };
  await box.client.enqueue({ name: 'a', command: 'sleep 0.3; echo work >> log', hooks });
  await until(() => box.exists('cleaning'));
  await server.stop('SIGKILL');
  await box.serve();
  await box.job('a', ({ state }) => state === 'succeeded');
  const [run] = await box.client.history('a');
  expect(box.read('log')).toBe('work\n');
  expect(Date.parse(run.end) - Date.parse(run.start)).toBeGreaterThanOrEqual(300);
});

test('a saved pid is not signalled unless its start time matches', async () => {
  const bystander = start('sleep', ['600'], { detached: true });
  sandbox().onClose(() => bystander.stop());
  const { markOf, stopTree } = await currentPlatform.processes();
  const mark = markOf(bystander.pid);
  await stopTree({ marks: [{ ...mark, started: `${mark.started}0` }] });
  expect(isAlive(bystander.pid)).toBe(true);
  await stopTree({ marks: [mark] });
  expect(isAlive(bystander.pid)).toBe(false);
});
