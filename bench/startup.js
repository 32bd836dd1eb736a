// Short commands with 100 jobs, beside an empty script on the same runtime.
import { spawnSync } from 'node:child_process';
import { helpers, inSandbox, inTurns, median, numbered, timed } from './support.js';

export const measure = () =>
  inSandbox(null, async (box) => {
    await box.client.enqueueAll(
      numbered(100, (n) =>
        n % 2 ? { every: '6h', delay: '1h' } : { cron: '0 0 1 1 *', needs: { power: 'ac' } },
      ),
    );
    // Node reads such a file at every start, which would flatter the ratio.
    delete box.env.NODE_EXTRA_CA_CERTS;
    const empty = box.write('empty.js', '');
    const node =
      (...args) =>
      () =>
        timed(() => {
          const { status, stderr } = spawnSync(process.execPath, args, { env: box.env });
          if (status !== 0) throw new Error(String(stderr));
        });
    const row = async (work, command) => {
      const { lull, peer } = await inTurns(31, { lull: node(helpers.CLI, command), peer: node(empty) });
      return {
        work,
        beside: 'an empty script',
        lull: median(lull),
        peer: median(peer),
        unit: 'ms',
        atMost: 2,
      };
    };
    const closed = [
      await row('`run-due`, nothing due', 'run-due'),
      await row('`lull ls`, 100 jobs, Lull closed', 'ls'),
    ];
    await box.serve();
    return [...closed, await row('`lull ls`, 100 jobs, Lull running', 'ls')];
  });
