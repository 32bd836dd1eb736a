// The everyday operations with 100,000 jobs and 1,000,000 runs, beside the same with 1,000 and 10,000.
import { helpers, inSandbox, inTurns, median, program, timed } from './support.js';

function startUp(box) {
  const server = box.start(['serve']);
  const ready = new Promise((resolve) => server.child.stdout.once('data', resolve));
  return timed(() => ready).finally(() => server.stop());
}

const OPERATIONS = {
  Enqueue: ({ client }, round) =>
    timed(() => client.enqueue({ name: `extra ${round}`, command: 'true', delay: '1d' })),
  // The answer comes after the turn that picked the job and stored its start. A reminder starts no process.
  'Pick the next job': async ({ client }, round) => {
    const ms = await timed(() => client.enqueue({ name: `due ${round}`, remind: 'x', notify: 'never' }));
    await client.wait(`due ${round}`);
    return ms;
  },
  'List a page of 100': ({ client }) => timed(() => client.query({ order: 'name', offset: 200, limit: 100 })),
};

async function compare(large, small) {
  const fill = await program('fill');
  await helpers.run(process.execPath, [fill, 100_000], { env: large.env });
  await helpers.run(process.execPath, [fill, 1000], { env: small.env });
  const row = async (work, rounds, operation) => {
    const { lull, peer } = await inTurns(rounds, {
      lull: (round) => operation(large, round),
      peer: (round) => operation(small, round),
    });
    return {
      work: `${work}, 100,000 jobs`,
      beside: '1,000 jobs',
      lull: median(lull),
      peer: median(peer),
      unit: 'ms',
      atMost: 2,
    };
  };
  const rows = [await row('Start up', 7, startUp)];
  await Promise.all([large.serve(), small.serve()]);
  for (const [work, operation] of Object.entries(OPERATIONS)) rows.push(await row(work, 100, operation));
  return rows;
}

export const measure = () => inSandbox(null, (large) => inSandbox(null, (small) => compare(large, small)));
