import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canRead } from '../../main/base/errors.js';
import { parseJob } from '../../main/jobs/parse.js';
import { describeWindow } from '../support/window.js';

const PLAIN = { name: 'job', command: 'true', every: '1d', paused: true };

/** Each makes another job of the plain one. */
const VARIATIONS = [
  ...['none', ['phone']].map((alerts) => ({ alerts })),
  ...[['a'], ['a', 'b'], ['a, b']].map((tags) => ({ tags })),
  ...['always', 'never', 'output'].map((notify) => ({ notify })),
  ...[true, 'drop'].map((expedited) => ({ expedited })),
  ...['skip', 'skip-if-off'].map((missed) => ({ missed })),
  ...['none', '2d'].map((overdue) => ({ overdue })),
  ...['bash', ['bash', '-e']].map((shell) => ({ shell })),
  ...[{ times: 2 }, { times: 2, backoff: 'linear' }].map((retry) => ({ retry })),
  ...[{ ping: 'http://127.0.0.1:9/' }, { ping: 'http://127.0.0.1:9/', pingStart: false }],
  ...[{ powerSaver: true }, { powerSaver: false }, { vpn: true }, { vpn: false }].map((needs) => ({ needs })),
  ...[{ power: 'ac' }, { network: 'metered' }, { battery: 30 }, { disks: [] }, { wifi: ['Home'] }].map(
    (needs) => ({ needs }),
  ),
  ...[{ mounted: { label: 'Backup' } }, { hours: ['22:00-07:00'] }, { idle: '5m' }].map((needs) => ({
    needs,
  })),
  ...[['login'], ['ac', 'online'], [{ files: '~/in/*', changes: ['added'] }]].map((on) => ({ on })),
  ...[{ whenLost: 'pause' }, { whenLost: 'finish' }, { whenUnknown: 'wait' }, { whenInterrupted: 'fail' }],
  ...[{ prefers: { power: 'ac' }, deadline: '2h' }, { maxLate: '2h' }, { jitter: '5m' }, { timeout: '1h' }],
  ...[
    { env: { A: 'one\ntwo' } },
    { input: { a: [1] } },
    { exit: { warning: [24] } },
    { match: { retry: 'later' } },
  ],
  ...[
    { hooks: { finally: 'true' } },
    { priority: 'low' },
    { keep: '50 runs' },
    { queue: 'q' },
    { wake: true },
  ],
];

describeWindow('the editor, with any job', (ui) => {
  /** Gives what all of the form's controls show, and checks that saving it changes nothing. */
  async function shownFor(job) {
    await ui.call('jobs.remove', { all: true });
    const { id } = await ui.box.client.enqueue(job);
    const { definition } = await ui.box.client.get('job');
    await ui.call('window.open', { jobId: id });
    await ui.button('Edit').click();
    await ui.field('Name').waitFor();
    const shown = await ui.page
      .locator('.editor [role=tabpanel] :is(input, select, textarea, button)')
      .evaluateAll((all) =>
        JSON.stringify(
          all.map(({ type, checked, value, textContent }) =>
            /checkbox|radio/.test(type) ? checked : type === 'button' ? textContent : value,
          ),
        ),
      );
    await ui.button('Save').click();
    await ui.page.getByRole('heading', { name: 'job', exact: true }).waitFor();
    expect((await ui.box.client.get('job')).definition).toEqual(definition);
    await ui.button('Jobs').click();
    return shown;
  }

  test('no two jobs look alike in the form, and each is saved as it was', async () => {
    const seen = new Map();
    const alike = [];
    for (const keys of [{}, ...VARIATIONS]) {
      const shown = await shownFor({ ...PLAIN, ...keys });
      if (seen.has(shown)) alike.push([keys, seen.get(shown)]);
      else seen.set(shown, keys);
    }
    expect(alike).toEqual([]);
  });

  test('nor does a mix of them change by being saved', async () => {
    const mixes = fc
      .shuffledSubarray(VARIATIONS, { minLength: 8, maxLength: 20 })
      .map((some) => Object.assign({}, PLAIN, ...some))
      .filter((job) => canRead(() => parseJob(job)));
    await fc.assert(
      fc.asyncProperty(mixes, async (job) => void (await shownFor(job))),
      { numRuns: 8, seed: 1, endOnFailure: true },
    );
  });
});
