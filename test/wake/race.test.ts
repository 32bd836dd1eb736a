import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { appIsUp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const ROUNDS = process.env.LULL_SOAK ? 100 : 30;

describeOnDesktop('the app and run-due, started together', (desktop) => {
  test(`never run a job twice or lose one, in ${ROUNDS} rounds`, { timeout: 600_000 }, async () => {
    const box = sandbox(desktop.env);
    const names = [];
    const winners = new Set();
    /** How long run-due takes to start a job, and how long the app does. */
    const startMs = [0, 0];
    for (let round = 0; round < ROUNDS; round += 1) {
      const [parent, child] = [`parent-${round}`, `child-${round}`];
      const work = { command: 'echo "$LULL_JOB" >> ran', notify: 'never' };
      await box.client.enqueueAll([
        { name: parent, ...work },
        { name: child, ...work, after: [parent] },
      ]);
      names.push(parent, child);
      await until(async () => (await box.client.api.call('status.get', {})).role === 'command');

      // Each of the two first starts a job alone, which times it. The other rounds sweep them across each other.
      const step = round % 10;
      const began = performance.now();
      async function timeFirstRun() {
        await until(() => box.exists('ran') && box.read('ran').includes(`${parent}\n`), 'the first run');
        startMs[step] = performance.now() - began;
      }
      const appLeadMs = startMs[1] * (0.5 + (step - 2) / 7) - startMs[0];
      const isAppFirst = step < 2 ? step === 1 : appLeadMs > 0;
      const headStart = step < 2 ? timeFirstRun() : delay(Math.abs(appLeadMs));
      const [app, { code, stdout, stderr }] = await Promise.all([
        Promise.resolve(isAppFirst || headStart).then(() => startApp(box)),
        Promise.resolve(!isAppFirst || headStart).then(() => box.start(['run-due', '--json']).done),
      ]);
      expect([code, stderr]).toEqual([0, '']);
      winners.add(JSON.parse(stdout).runs ? 'run-due' : 'app');
      await appIsUp(box);
      await box.job(child, ({ state }) => state === 'succeeded');
      await app.stop('SIGKILL');
    }

    expect(box.read('ran').trimEnd().split('\n')).toEqual(names);
    expect((await box.client.query()).filter(({ runCount }) => runCount !== 1)).toEqual([]);
    expect(winners).toEqual(new Set(['app', 'run-due']));
  });
});
