import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canRead } from '../../main/base/errors.js';
import { parseJob } from '../../main/jobs/parse.js';
import { JOBS } from '../support/job-variations.js';
import { describeWindow } from '../support/window.js';

const PAUSED = { name: 'job', paused: true };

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

  test.runIf(process.env.LULL_SOAK).for(Object.keys(JOBS))(
    '%s: no two jobs look alike in the form, and each is saved as it was',
    async (group) => {
      const { plain, variations } = JOBS[group];
      const seen = new Map();
      const alike = [];
      for (const keys of [{}, ...variations]) {
        const shown = await shownFor({ ...PAUSED, ...plain, ...keys });
        if (seen.has(shown)) alike.push([keys, seen.get(shown)]);
        else seen.set(shown, keys);
      }
      expect(alike).toEqual([]);
    },
  );

  test('nor does a mix of them change by being saved', async () => {
    const { policies, schedules, ...works } = JOBS;
    const mixes = fc
      .tuple(
        fc.constantFrom(
          ...Object.values(works).flatMap(({ plain, variations }) =>
            variations.map((keys) => ({ ...plain, ...keys })),
          ),
        ),
        fc.constantFrom(...schedules.variations),
        fc.shuffledSubarray(policies.variations, { minLength: 4, maxLength: 12 }),
      )
      .map(([work, schedule, some]) => Object.assign({}, PAUSED, work, schedule, ...some))
      .filter((job) => canRead(() => parseJob(job)));
    await fc.assert(
      fc.asyncProperty(mixes, async (job) => void (await shownFor(job))),
      { numRuns: 12, seed: 1, endOnFailure: true },
    );
  });
});
