import fs from 'node:fs';
import { expect, test } from 'vitest';
import { served } from '../support/sandbox.js';

test("the copy recipe keeps clear of a step's target, as of a job's", async () => {
  const box = await served();
  for (const folder of ['work/notes', 'disk']) fs.mkdirSync(box.path(folder), { recursive: true });
  const copy = { from: box.path('other/notes'), to: box.path('disk/notes') };
  await box.client.enqueue({ name: 'a', paused: true, steps: [{ name: 'save', copy }] });
  const answers = { folder: box.path('work/notes'), to: box.path('disk') };
  const { definition } = await box.client.api.call('recipes.follow', {
    recipe: 'copy',
    answers,
    dryRun: true,
  });
  expect(definition.copy.to).toBe(box.path('disk/notes (work)'));
});
