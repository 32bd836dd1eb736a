import { describe, expect, test } from 'vitest';
import { fittingActions } from '../../main/contract/notices.js';
import { runNow } from '../../main/engine/edit/run.js';
import { announcing } from '../support/announcing.js';
import { fails } from '../support/scheduler.js';

describe('Retry', () => {
  const onScreen = (lull) => [...lull.screen.values()].map(({ title, body }) => `${title}: ${body}`);
  async function failed(job, later, options) {
    const lull = await announcing([{ name: 'a', ...job }], {
      work: { a: [fails, later], b: { takes: '1h' } },
      ...options,
    });
    await lull.advance('5m');
    const [failure] = lull.shown;
    return Object.assign(lull, { retry: () => failure.press('retry').then(() => lull.advance('5s')) });
  }

  test('says nothing where the run starts at once', async () => {
    const lull = await failed({}, { takes: '1h' });
    await lull.retry();
    expect([lull.states(), lull.titles()]).toEqual([{ a: 'running' }, ['a failed']]);
  });

  test('says what the run waits for, as that changes, and no longer once it starts', async () => {
    const lull = await failed({ every: '1d', needs: { power: 'ac' } }, { takes: '1h' });
    await lull.machine.set({ power: 'battery', battery: 64, network: 'unmetered' });
    await lull.retry();
    expect(onScreen(lull)).toEqual(['a is waiting to run: Waiting for mains power (on battery, 64%)']);
    await lull.machine.set({ battery: 63 });
    await lull.advance('1m');
    expect(lull.shown).toHaveLength(2);
    await lull.machine.set({ power: 'ac' });
    await lull.advance('1m');
    expect([lull.states(), onScreen(lull)]).toEqual([{ a: 'running' }, []]);
  });

  test('names the job that is in its way, unless the details are hidden', async () => {
    for (const [hideDetails, words] of [
      [false, 'a is waiting to run: Waiting for "b" in the queue "disk"'],
      [true, 'A job is waiting to run: Open Lull for the details'],
    ]) {
      const lull = await failed({ queue: 'disk' }, {}, { categories: { failure: { hideDetails } } });
      await lull.add({ name: 'b', queue: 'disk' });
      await lull.retry();
      expect(onScreen(lull)).toEqual([words]);
    }
  });

  test('says that a run is under way', async () => {
    const lull = await failed({ every: '1d' }, { takes: '1h' });
    await lull.act('a', (turn, job) => runNow(turn, job, false));
    await lull.retry();
    expect(onScreen(lull)).toEqual(['a is running already: It runs again when this run has ended']);
    await lull.advance('61m');
    expect(onScreen(lull)).toEqual([expect.stringMatching(/^a succeeded/)]);
  });
});

test('a button that is refused says why', async () => {
  const lull = await announcing([{ name: 'ask', remind: { text: 'Prune?', choices: ['Yes', 'No'] } }]);
  await lull.advance('1m');
  for (const choice of ['Yes', 'No']) {
    await lull.shown[0].press(`answer:${choice}`);
    await lull.advance('5s');
  }
  expect(lull.shown.at(-1)).toMatchObject({
    title: 'Lull could not do that',
    body: expect.stringContaining('"ask"'),
  });
});

test.each([
  [2, 'app', ['answer:0', 'answer:1', 'snooze']],
  [3, 'app', ['choose', 'snooze']],
  [3, 'serve', ['snooze']],
])('three buttons for %i choices from %s', (length, sender, expected) => {
  const actions = [...Array.from({ length }, (_, index) => `answer:${index}`), 'snooze'];
  expect(fittingActions({ actions, sender }, 3)).toEqual(expected);
});
