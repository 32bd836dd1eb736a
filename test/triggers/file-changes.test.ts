import fs from 'node:fs';
import { expect, test } from 'vitest';
import { joinFileChanges } from '../../main/catalog/triggers/files.js';
import { served } from '../support/sandbox.js';

const input = ({ added = [], changed = [], removed = [] }) => ({
  paths: [...added, ...changed, ...removed],
  added,
  changed,
  removed,
});

test('the input says what became of each file, and a job that files downloads away does not start itself', async () => {
  const box = await served();
  box.write('in/.keep', '');
  const on = { files: box.path('in/*.pdf'), quiet: '100ms' };
  await box.client.enqueueAll([
    { name: 'all', command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"', on },
    {
      name: 'file',
      command: 'until test -e ~/go; do sleep 0.05; done; mv ~/in/a.pdf ~',
      on: { ...on, changes: 'added' },
    },
  ]);
  const file = box.write('in/a.pdf', 'a');
  const sees = async (kind) =>
    expect((await box.job('all', ({ output }) => output?.[kind].length)).output).toEqual(
      input({ [kind]: [file] }),
    );
  await sees('added');
  fs.appendFileSync(file, 'b');
  await sees('changed');
  box.write('go', '');
  await sees('removed');
  box.write('in/a.pdf', 'again');
  await box.job('file', ({ runCount, busy }) => runCount >= 2 && !busy && !box.exists('in/a.pdf'));
  expect((await box.client.history('file')).map(({ result }) => result)).toEqual(['succeeded', 'succeeded']);
});

test('triggers that join one run list each file once', () => {
  const joined = joinFileChanges(
    input({ added: ['a', 'b'], removed: ['c'] }),
    input({ added: ['c'], changed: ['a'], removed: ['b'] }),
  );
  expect(joined).toEqual({ paths: ['a', 'b', 'c'], added: ['a', 'c'], changed: [], removed: ['b'] });
});
