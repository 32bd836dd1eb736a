// `lull apply` of a YAML file with 100,000 jobs, while other jobs fall due ten times a second.
import { helpers, inSandbox, numberIn, numbered } from './support.js';

const peakOf = (pid) => numberIn(pid, 'status', /^VmHWM:\s+(\d+)/m) * 1.024e-3;

export const measure = () =>
  inSandbox(null, async (box) => {
    const entry = (n) =>
      `  - name: big ${n}\n    command: echo ${n}\n    every: 6h\n    delay: 1h\n    needs: { power: ac }\n`;
    const file = box.write(
      'big.yaml',
      `jobs:\n${Array.from({ length: 100_000 }, (_, n) => entry(n)).join('')}`,
    );
    const server = await box.serve();
    await box.finish({ name: 'first', command: 'true', notify: 'never' });
    const others = await box.client.enqueueAll(numbered(900, (n) => ({ delay: `${1000 + n * 100}ms` })));

    const apply = helpers.start(process.execPath, [helpers.CLI, 'apply', file], { env: box.env });
    let own = 0;
    const sampler = setInterval(() => (own = Math.max(own, peakOf(apply.pid))), 20);
    const { code, stderr } = await apply.done.finally(() => clearInterval(sampler));
    if (code !== 0) throw new Error(stderr);
    const next = others.find(({ nextRunAt }) => Date.parse(nextRunAt) > Date.now());
    if (!next) throw new Error('it took longer than the other jobs last');
    await box.client.wait(next.id);
    const delays = [];
    for (const { id, nextRunAt } of others.slice(0, others.indexOf(next) + 1))
      delays.push(Date.parse((await box.client.history(id))[0].start) - Date.parse(nextRunAt));
    const row = (work, lull, peer, unit) => ({
      work: `Applying 100,000 jobs: ${work}`,
      beside: 'the limit',
      lull,
      peer,
      unit,
      atMost: 1,
    });
    return [
      row('peak memory of `lull apply`', own, 400, 'MB'),
      row('peak memory of `lull serve`', peakOf(server.pid), 400, 'MB'),
      row('the longest delay to another job', Math.max(...delays), 1000, 'ms'),
    ];
  });
