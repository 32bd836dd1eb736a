import { checkCall } from '../../main/contract/params.js';
import { ended, noOpOwner } from './no-op-owner.js';

const [jobs, callers, concurrency] = process.argv.slice(2).map(Number);
const owner = noOpOwner();
const { engine } = owner;
await owner.api.call('settings.set', { concurrency });
await owner.api.call('hold.set', { hold: true });
engine.start();

let next = 0;
const start = performance.now();
const caller = async () => {
  while (next < jobs)
    await owner.api.call(
      'jobs.add',
      checkCall('jobs.add', { jobs: [{ name: `job ${next++}`, command: 'true' }] }).params,
    );
};
await Promise.all(Array.from({ length: callers }, caller));
const enqueued = performance.now();
await Promise.all([ended(engine, jobs), owner.api.call('hold.set', { hold: null })]);
console.log(JSON.stringify({ enqueueMs: enqueued - start, drainMs: performance.now() - enqueued }));
await owner.close();
