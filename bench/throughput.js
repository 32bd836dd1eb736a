// Enqueues 10,000 no-op jobs, each durable when acknowledged, and drains them. Both sides run in one process each.
import path from 'node:path';
import { helpers, inSandbox, inTurns, installPeers, median, program } from './support.js';

const JOBS = 10_000;
const CALLERS = 100;

export async function measure() {
  const peers = installPeers('plainjob@0.0.14', 'better-sqlite3@12');
  const [lull, peer] = [
    await program('lull-queue'),
    path.join(import.meta.dirname, 'programs', 'plainjob-queue.js'),
  ];
  const side = (file, slots) => () =>
    inSandbox(null, async ({ env }) =>
      JSON.parse(await helpers.run(process.execPath, [file, JOBS, CALLERS, slots, peers], { env })),
    );
  const samples = await inTurns(3, {
    lull2: side(lull, 2),
    peer2: side(peer, 2),
    lull4: side(lull, 4),
    peer4: side(peer, 4),
  });
  const rate = (name, key) => median(samples[name].map((sample) => JOBS / (sample[key] / 1000)));
  const row = (work, slots, key) => ({
    work,
    beside: 'plainjob',
    lull: rate(`lull${slots}`, key),
    peer: rate(`peer${slots}`, key),
    unit: '/s',
    atLeast: 2,
  });
  return [
    row(`Enqueue 10,000 jobs from ${CALLERS} callers`, 2, 'enqueueMs'),
    row('Drain them, 2 at once', 2, 'drainMs'),
    row('Drain them, 4 at once', 4, 'drainMs'),
  ];
}
