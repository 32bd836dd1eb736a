import fs from 'node:fs';
import { describe, test } from 'vitest';
import { backupBox, hasTools, mayMount, privateMounts } from '../support/backups.js';

/** Lets one sandbox be several computers in turn. Each has a machine id, and Lull's folder as it last left it. */
async function computers(box) {
  const mounts = await privateMounts(box);
  box.write('machine-id', '');
  await mounts.sh('mount --bind machine-id /etc/machine-id');
  let current;
  return async (name, machineId = name) => {
    await current?.server.stop();
    if (current) await box.sh(`rm -rf ${current.name}; cp -a state ${current.name}`);
    if (box.exists(name)) await box.sh(`rm -r state; cp -a ${name} state`);
    fs.writeFileSync(box.path('machine-id'), machineId);
    current = { name, server: await box.serveAsUser(mounts.enter) };
  };
}

describe.runIf(hasTools && mayMount && fs.existsSync('/etc/machine-id')).concurrent('one repository', () => {
  test.for([
    // What was made before the copy belongs to the old computer alone.
    ['restic', "Lull's folder was copied", 'new', [0, 1, 1]],
    // The two cannot be told apart, so the first to run takes over what both remember.
    ['borg', 'the whole disk was cloned', 'old', [1, 0, 1]],
  ])('%s: where %s, neither removes what the other makes', async ([tool, , machineId, removals], context) => {
    const { expect } = context;
    const box = backupBox(context.onTestFinished, { megabytes: 0 });
    const switchTo = await computers(box);
    async function backUp(text) {
      box.write('data/work', text);
      await box.json('run', 'b');
      await box.lull('wait', 'b');
      return (await box.json('show', 'b')).output.removed;
    }
    await switchTo('old');
    box.write('data/work', 'before');
    const backup = {
      from: '~/data',
      to: '~/repo',
      with: tool,
      password: 'right',
      retain: { last: 1 },
      verify: 'none',
    };
    box.write('jobs.json', JSON.stringify({ jobs: [{ name: 'b', every: '1d', backup }] }));
    await box.json('apply', 'jobs.json');
    await box.lull('wait', 'b');
    await switchTo('new', machineId);
    const removed = [await backUp('new work')];
    await switchTo('old');
    removed.push(await backUp('old work'));
    await switchTo('new', machineId);
    removed.push(await backUp('newer work'));
    expect(removed).toEqual(removals);

    await box.json('restore', 'b', '--to', 'back');
    expect(box.read('back/data/work')).toBe('newer work');
    const { stdout } = await box.start(['snapshots', '--repository', 'repo', '--json'], { input: 'right' })
      .done;
    expect(JSON.parse(stdout)).toMatchObject({ usual: null, choices: [{ bytes: 10 }, { bytes: 8 }] });
  });
});
