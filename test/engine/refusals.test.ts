import { expect, onTestFinished, test } from 'vitest';
import { pathsIn } from '../../main/base/paths.js';
import { Owner } from '../../main/host/owner.js';
import { sandbox } from '../support/sandbox.js';

test('of the adds that share a turn, one that is refused halfway leaves nothing, and harms no other', async () => {
  const owner = Owner.take(pathsIn(sandbox().lullHome), 'command');
  onTestFinished(() => owner.close());
  const add = (...names) =>
    owner.api.call('jobs.add', { jobs: names.map((name) => ({ name, command: 'true' })) });
  await add('taken');
  const turns = [];
  owner.engine.listen(({ changed }) => turns.push(changed));

  const results = await Promise.allSettled([add('a', 'b'), add('half', 'taken'), add('c', 'd')]);
  expect(results.map(({ value, reason }) => value?.jobs.map(({ id }) => id) ?? reason.code)).toEqual([
    [2, 3],
    'bad-input',
    [4, 5],
  ]);
  expect(turns).toEqual([[2, 3, 4, 5]]);
  expect(owner.store.jobs.list({}).map(({ spec }) => spec.name)).toEqual(['taken', 'a', 'b', 'c', 'd']);
});
