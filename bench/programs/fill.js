// Fills a store: jobs that recur later, a tenth as many that wait for mains power, and ten past runs for each.
import { noOpOwner } from './no-op-owner.js';

const count = Number(process.argv[2]);
const owner = noOpOwner();
const { engine, store } = owner;
await owner.api.call('signals.set', { power: 'battery' });
const when = (n) => (n % 10 ? { every: '6h', delay: `${3600 + n}s` } : { needs: { power: 'ac' } });
await owner.api.call('jobs.add', {
  jobs: Array.from({ length: count }, (_, n) => ({
    name: `job ${n}`,
    command: 'true',
    tags: [`tag ${n % 50}`],
    ...when(n),
  })),
});
await engine.submit(({ now }) => {
  for (let n = 0; n < count * 10; n++) {
    const [start, job] = [now - (count * 10 - n) * 1000, n % count];
    store.runs.insert({
      id: 0,
      jobId: job + 1,
      job: `job ${job}`,
      attempt: 1,
      cause: 'schedule',
      start,
      end: start + 500,
      result: 'succeeded',
      missed: 0,
      exitCode: 0,
    });
  }
});
await owner.close();
