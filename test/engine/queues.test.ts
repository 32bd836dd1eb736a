import fc from 'fast-check';
import { expect, test } from 'vitest';
import { announcing } from '../support/announcing.js';
import { contractOf } from '../support/contract.js';
import { minutes, modelRuns } from '../support/random-jobs.js';
import { fails } from '../support/scheduler.js';

/* The items that `lull queue` adds. Each is named after its command and its number. */

async function queued(options) {
  const lull = await announcing([], options);
  const call = contractOf(lull);
  return Object.assign(lull, {
    call,
    queue: (commands, job = {}) => call('queues.add', { commands, job, folder: '/', variables: { A: '1' } }),
    order: async () =>
      (await call('jobs.list', { queued: true, order: 'queue' })).jobs.map(({ name }) => name),
  });
}

test('an item waits for those before it, whatever they wait for, and a failure holds up nothing', async () => {
  const lull = await queued({
    signals: { power: 'battery' },
    work: { 'b-2': [{ retryAt: '12:00' }, fails] },
  });
  await lull.queue(['a'], { needs: 'mains' });
  await lull.queue(['b', 'c']);
  await lull.advance('1h');
  expect(lull.job('c-3').reason).toBe('Waiting for its turn in the queue "default", which is at "a-1"');
  await lull.setSignals({ power: 'ac' });
  await lull.advance('4h');
  expect(lull.performed()).toEqual(['a-1', 'b-2', 'b-2', 'c-3']);
  expect(lull.runs('c-3')[0].waited).toEqual([{ for: 'queue', seconds: 14_401 }]);
  expect(lull.shown.map(({ title, body }) => [title, body]).at(-1)).toEqual([
    'The queue "default" is done',
    '2 of 3 done, 1 failed',
  ]);
  expect(lull.titles()).toEqual(['b-2 failed', 'The queue "default" is done']);
});

test('items with needs pause, unless a need is the network or the user says otherwise', async () => {
  const lull = await queued();
  const whenLostOf = async (job) => {
    const { jobs } = await lull.queue(['a'], job);
    return (await lull.call('jobs.get', { job: jobs[0].id })).definition.whenLost;
  };
  expect(await whenLostOf({ needs: 'idle' })).toBe('pause');
  expect(await whenLostOf({ needs: 'idle, online' })).toBeUndefined();
  expect(await whenLostOf({ needs: 'idle', whenLost: 'stop' })).toBe('stop');
});

test('what joins a paused queue waits with it', async () => {
  const lull = await queued({ work: { 'a-1': { takes: '10m' } } });
  await lull.queue(['a', 'b']);
  await lull.call('jobs.pause', { queues: ['default'] });
  await lull.advance('1h');
  await lull.queue(['c']);
  await lull.advance('1h');
  expect(lull.performed()).toEqual(['a-1']);
  await lull.call('jobs.pause', { queues: ['default'], resume: true });
  await lull.advance('1m');
  expect(lull.performed()).toEqual(['a-1', 'b-2', 'c-3']);
});

test('two long queues of short commands keep no scheduled job waiting', async () => {
  const lull = await queued();
  for (const queue of ['p', 'q']) await lull.queue(Array(100).fill('a'), { queue });
  await lull.add({ name: 'mail', delay: '10s' });
  await lull.advance('20s');
  expect(lull.starts('mail')).toEqual(['08:00:10']);
});

test('an undo brings an item back to its place, with its variables', async () => {
  const lull = await queued({ work: { 'a-1': { takes: '10m' } } });
  await lull.queue(['a']);
  await lull.queue(['b']);
  await lull.queue(['c']);
  const { db, shellVariables } = lull.machine.store;
  const { undo } = await lull.call('jobs.remove', { names: ['b-2'], undoable: true });
  expect(db.all('SELECT * FROM variable_sets')).toHaveLength(2);
  await lull.call('jobs.restore', { undo });
  expect(await lull.order()).toEqual(['a-1', 'b-2', 'c-3']);
  expect(shellVariables.get(lull.job('b-2').id)).toEqual({ A: '1' });
});

test('a command that would repeat is refused', async () => {
  const lull = await queued();
  await lull.add({ name: 'hourly', every: '1h' });
  for (const job of [{ every: '1h' }, { after: 'hourly' }])
    await expect(lull.queue(['a'], job)).rejects.toThrow('a queued command runs once');
});

const one = fc.nat(20);
const step = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(fc.constant('advance'), minutes(4)) },
  {
    weight: 3,
    arbitrary: fc.tuple(fc.constant('move'), one, fc.constantFrom('first', 'up', 'down', 'last')),
  },
  fc.tuple(fc.constantFrom('add', 'pause', 'resume', 'cancel', 'remove', 'undo', 'crash', 'requeue'), one),
);

test('whatever is done to a queue, the item that starts is the first that is shown, and none is left behind', async () => {
  const play = async (steps) => {
    const work = new Proxy({}, { get: () => ({ takes: '3m' }) });
    const lull = await queued({ work });
    const { store } = lull.machine;
    const faults = [];
    const undos = [];
    lull.machine.onEvent = ({ type, job }) => {
      if (type !== 'started') return;
      const open = store.jobs.list({ queues: [job.spec.queue], states: ['enqueued', 'running'] });
      const others = open.filter(({ id }) => id !== job.id);
      if (others.some(({ position, paused }) => !paused && position < job.position))
        faults.push(`${job.spec.name} is early`);
    };
    await lull.queue(['a', 'b', 'c', 'd']);
    for (const [action, value, to] of steps) {
      const names = await lull.order();
      const name = names[value % names.length];
      const picked = { names: [name] };
      const acts = {
        advance: () => lull.advance(value),
        add: () => lull.queue(['e'], { queue: value % 2 ? 'default' : 'other' }),
        move: () => lull.call('queues.move', { job: name, to }),
        pause: () => lull.call('jobs.pause', picked),
        resume: () => lull.call('jobs.pause', { ...picked, resume: true }),
        cancel: () => lull.call('jobs.cancel', picked),
        remove: async () => undos.push((await lull.call('jobs.remove', { ...picked, undoable: true })).undo),
        undo: () => undos.length && lull.call('jobs.restore', { undo: undos.pop() }),
        crash: () => lull.crash(60_000),
        async requeue() {
          const { id, definition } = await lull.call('jobs.get', { job: name });
          await lull.call('jobs.edit', { id, job: { ...definition, queue: 'other' } });
        },
      };
      if (name === undefined && !['advance', 'add', 'undo'].includes(action)) continue;
      await Promise.resolve(acts[action]()).catch((error) =>
        expect(error.message).toMatch(/cannot be moved/),
      );
    }
    await lull.call('jobs.pause', { all: true, resume: true });
    await lull.advance('3h');
    expect(faults).toEqual([]);
    expect(
      Object.values(lull.states()).filter((state) => state === 'enqueued' || state === 'running'),
    ).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 20, size: 'max' }), play), modelRuns(100));
}, 600_000);
