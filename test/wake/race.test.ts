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
    let appStartMs = 0;
    for (let round = 0; round < ROUNDS; round += 1) {
      const [parent, child] = [`parent-${round}`, `child-${round}`];
      const work = { command: 'echo "$LULL_JOB" >> ran', notify: 'never' };
      await box.client.enqueueAll([
        { name: parent, ...work },
        { name: child, ...work, after: [parent] },
      ]);
      names.push(parent, child);
      await until(async () => (await box.client.api.call('status.get', {})).role === 'command');

      // The app is the slower to start, so the rounds sweep run-due across the moment at which it wants the store.
      const began = performance.now();
      const app = await startApp(box);
      await delay(((round % 10) / 9) * appStartMs);
      const runDue = box.start(['run-due', '--json']);
      const appHasStore = appIsUp(box).then(() => performance.now() - began);
      const { code, stdout, stderr } = await runDue.done;
      expect([code, stderr]).toEqual([0, '']);
      winners.add(JSON.parse(stdout).runs ? 'run-due' : 'app');
      const took = await appHasStore;
      if (round % 10 === 0) appStartMs = took;
      await box.job(child, ({ state }) => state === 'succeeded');
      await app.stop('SIGKILL');
    }

    expect(box.read('ran').trimEnd().split('\n')).toEqual(names);
    expect((await box.client.query()).filter(({ runCount }) => runCount !== 1)).toEqual([]);
    expect(winners).toEqual(new Set(['app', 'run-due']));
  });
});
