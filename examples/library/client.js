// Enqueues a small graph, and follows it. With Lull running: node examples/library/client.js
import { connect } from 'lull';

const lull = connect();
const tags = ['client-example'];
const count = (name, folder) => ({
  name,
  tags,
  script: `${import.meta.dirname}/count-files.ts`,
  input: { folder },
});

const stopObserving = lull.observe({ tags }, (jobs) => {
  console.log(jobs.map((job) => `${job.name}: ${job.state}`).join(', ') || 'no jobs yet');
});

// Two jobs side by side, then one that gets both of their outputs.
await lull.chain(
  [
    [count('count here', import.meta.dirname), count('count above', `${import.meta.dirname}/..`)],
    { name: 'report', tags, merge: 'array', command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"' },
  ],
  { ifExists: 'replace' },
);

const report = await lull.wait('report');
console.log(`report ${report.state}:`, JSON.stringify(report.output));

stopObserving();
await lull.remove({ tags });
await lull.close();
