import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const [jobs, callers, workers] = process.argv.slice(2).map(Number);
const peers = process.argv[5];
const Database = createRequire(path.join(peers, 'package.json'))('better-sqlite3');
const { better, defineQueue, defineWorker } = await import(
  pathToFileURL(path.join(peers, 'node_modules/plainjob/dist/plainjob.js')).href
);

const logger = { error: console.error, warn() {}, info() {}, debug() {} };
const db = new Database(path.join(process.env.HOME, 'plainjob.db'));
const queue = defineQueue({ connection: better(db), logger });
db.pragma('synchronous = FULL');

let next = 0;
const start = performance.now();
const caller = async () => {
  while (next < jobs) await queue.add('no-op', { name: `job ${next++}`, command: 'true' });
};
await Promise.all(Array.from({ length: callers }, caller));
const enqueued = performance.now();
await new Promise((resolve) => {
  let left = jobs;
  const onCompleted = () => --left === 0 && resolve();
  for (let n = 0; n < workers; n++)
    defineWorker('no-op', () => undefined, { queue, logger, onCompleted }).start();
});
console.log(JSON.stringify({ enqueueMs: enqueued - start, drainMs: performance.now() - enqueued }));
process.exit(0);
