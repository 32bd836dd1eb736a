import { expect, test, vi } from 'vitest';
import { Machine } from '../../main/simulation/machine.js';
import { HOUR, MINUTE } from '../../main/base/units.js';
import { presenter } from '../../main/views/present.js';

async function machineWith(jobs, options) {
  const machine = new Machine({ start: Date.UTC(2027, 0, 4, 8), containsFaults: true, ...options });
  await machine.add(
    [...jobs, { name: 'good', every: '10m', flex: '0s' }].map((job) => ({ command: 'true', ...job })),
  );
  return Object.assign(machine, {
    view: (name) => presenter(machine.engine)(machine.store.jobs.named(name)[0]),
    /** As a store that another runtime wrote. */
    breakZone: (name) =>
      machine.store.db.run(
        "UPDATE jobs SET spec = json_set(spec, '$.timezone', 'No/Where') WHERE name = ?",
        name,
      ),
  });
}

test.each([
  ['its schedule', { cron: '30 * * * *' }],
  ['its hours', { delay: '30m', needs: { hours: ['09:00-10:00'] } }],
  ['a follower', { after: ['good'], at: '09:00:00' }],
])('an error in planning %s fails that job with the cause, and the rest go on', async (_what, keys) => {
  const machine = await machineWith([]);
  await machine.add([{ name: 'bad', command: 'true', ...keys }]);
  machine.breakZone('bad');
  await machine.clock.advance(2 * HOUR - MINUTE);
  expect(machine.view('bad')).toMatchObject({
    state: 'failed',
    lastResult: { message: expect.stringMatching(/cannot plan it.*No\/Where/) },
  });
  expect(machine.view('good')).toMatchObject({ runCount: 11, lastResult: { result: 'succeeded' } });
  expect(machine.engine.fault).toBeNull();
});

test('a result that cannot be stored fails only its job', async () => {
  const work = ({ job }) => (job === 'bad' ? { memory: 1n } : {});
  const machine = await machineWith([{ name: 'bad' }], { work });
  await machine.clock.advance(15 * MINUTE);
  expect(machine.view('bad').reason).toMatch(/^Failed: Lull could not handle its run: .*BigInt/);
  expect(machine.view('good').runCount).toBe(1);
});

test('an error in a change refuses that change alone, and one in a listener harms nothing', async () => {
  const machine = await machineWith([]);
  machine.engine.listen(() => {
    throw new Error('a listener');
  });
  const heard = vi.fn();
  machine.engine.listen(heard);
  const refused = machine.engine.submit(() => undefined.length).catch((error) => error.message);
  await machine.add([{ name: 'new', command: 'true' }]);
  await machine.clock.advance(MINUTE);
  expect(await refused).toMatch(/length.*Nothing was changed/);
  expect(machine.view('new').state).toBe('succeeded');
  expect(heard).toHaveBeenCalledWith(expect.objectContaining({ type: 'ended' }));
});

test('a lost need stops a run while the store cannot be written, and each reason says that it cannot', async () => {
  let signal;
  const work = (task) => (task.job === 'upload' ? ((signal = task.signal), { takesMs: HOUR }) : {});
  const machine = await machineWith([{ name: 'upload', needs: { network: 'unmetered' } }], { work });
  await machine.clock.advance(MINUTE);
  machine.store.db.exec('PRAGMA query_only = ON');
  await machine.set({ network: 'metered' });
  expect(signal.reason).toBe('network');
  await machine.clock.advance(10 * MINUTE);
  expect(machine.view('good').reason).toMatch(/^Due, but it cannot start; Lull cannot write to its store/);
  machine.store.db.exec('PRAGMA query_only = OFF');
  await machine.clock.advance(MINUTE);
  expect([machine.engine.fault, machine.view('good').runCount]).toEqual([null, 1]);
});
