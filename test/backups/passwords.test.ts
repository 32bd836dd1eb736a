import { describe, expect, onTestFinished, test } from 'vitest';
import { backupBox, hasTools, runAgain } from '../support/backups.js';

async function setUp() {
  const box = backupBox(onTestFinished, { megabytes: 0 });
  box.write('data/a', 'a');
  await box.serve();
  const { api } = box.client;
  const set = async (value) => (await api.call('secrets.set', { name: 'KEY', value })).kept;
  await set('right');
  const backup = { from: '~/data', to: '~/repo', with: 'borg', password: '${secret:KEY}', verify: 'none' };
  const job = { name: 'b', backup, every: '1d' };
  await box.finish(job);
  const stored = () => Object.values(JSON.parse(box.read('state/secrets.json'))).map(({ value }) => value);
  return Object.assign(box, { job, setKey: set, stored });
}

describe.runIf(hasTools)("a backup's password", () => {
  test('is kept through any number of new values, until one has opened the repository', async () => {
    const box = await setUp();
    expect([await box.setKey('right'), await box.setKey('typo'), await box.setKey('new')]).toEqual([
      null,
      'KEY.old',
      'KEY.old-2',
    ]);
    await runAgain(box, 'b');
    expect(await box.client.get('b')).toMatchObject({
      problem: expect.stringMatching(/password is wrong.*lull secret undo KEY\.$/),
      problems: [{ code: 'wrong-password', remedy: 'undo-secret', subject: 'KEY' }],
    });
    await box.json('secret', 'undo', 'KEY');
    expect(box.stored()).toEqual(['right', 'typo', 'new']);
    expect([(await runAgain(box, 'b')).result, box.stored()]).toEqual(['succeeded', ['right']]);
    expect((await box.lull('secret', 'undo', 'KEY')).stderr).toContain('no earlier value');

    await box.setKey('new');
    await box.sh('BORG_NEW_PASSPHRASE=new borg key change-passphrase repo');
    expect(box.stored()).toEqual(['new', 'right']);
    expect([(await runAgain(box, 'b')).result, box.stored()]).toEqual(['succeeded', ['new']]);
  });

  test('stays for a repository that the job has left, and is removed only by force, also once the job has gone', async () => {
    const box = await setUp();
    await box.client.enqueue(
      { ...box.job, backup: { ...box.job.backup, to: '~/other' } },
      { ifExists: 'update' },
    );
    await box.setKey('new');
    expect([(await runAgain(box, 'b')).result, box.stored()]).toEqual(['succeeded', ['new', 'right']]);
    await box.json('rm', 'b');
    for (const [name, place] of [
      ['KEY', '~/other'],
      ['KEY.old', '~/repo'],
    ]) {
      expect(await box.lull('secret', 'rm', name)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(`backup at ${place},`),
      });
      await box.json('secret', 'rm', name, '--force');
    }
    expect(box.stored()).toEqual([]);
  });
});

test("so is one that a step's command hands to its tool, and no other secret", async () => {
  const box = backupBox(onTestFinished, { megabytes: 0 });
  await box.serve();
  const set = async (name, value) => (await box.client.api.call('secrets.set', { name, value })).kept;
  const env = { RESTIC_PASSWORD: '${secret:KEY}', TOKEN: '${secret:TOKEN}' };
  await box.client.enqueue({ name: 'b', paused: true, steps: [{ name: 's', command: 'true', env }] });
  const kept = [
    await set('KEY', '1'),
    await set('TOKEN', '1'),
    await set('KEY', '2'),
    await set('TOKEN', '2'),
  ];
  expect(kept).toEqual([null, null, 'KEY.old', null]);
});
