import { afterAll, beforeAll, expect, test } from 'vitest';
import { isAlive } from '../support/processes.js';
import { createSandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const box = createSandbox();
beforeAll(() => box.serve());
afterAll(() => box.close());

const run = (file, source, keys) => box.finish({ name: file, script: box.write(file, source), ...keys });

test('TypeScript, with imports, gets input and attempt, logs, and returns output', async () => {
  box.write(
    'lib/double.ts',
    'export enum Unit { Files = "files" }\nexport const double = (n: number): number => n * 2;',
  );
  const source = `import type { ScriptContext } from 'lull';
    import { Unit, double } from './lib/double.js';
    export default async ({ input, attempt, job, log, success }: ScriptContext<{ n: number }>) => {
      log.info('counted', Unit.Files);
      return success({ n: double(input.n), attempt, job, asNode: process.env.ELECTRON_RUN_AS_NODE ?? null });
    };`;
  expect((await run('typed.ts', source, { input: { n: 21 } })).output).toEqual({
    n: 42,
    attempt: 1,
    job: 'typed.ts',
    asNode: null,
  });
  expect(await box.log('typed.ts')).toBe('counted files\n');
});

test.each([
  ['module.js', 'export default () => ({ plain: 1 })', { state: 'succeeded', output: { plain: 1 } }],
  ['common.cjs', 'module.exports = () => {}', { state: 'succeeded', output: null }],
  [
    'lingers.mjs',
    'export default () => { setInterval(() => {}, 1000); return 5; }',
    { state: 'succeeded', output: 5 },
  ],
  [
    'failure.mjs',
    'export default (job) => job.failure("no luck", { at: 3 })',
    { reason: 'Failed: no luck', output: { at: 3 } },
  ],
  ['throws.mjs', 'export default () => { throw new Error("boom"); }', { reason: 'Failed: boom' }],
  [
    'stray.mjs',
    'export default () => new Promise(() => setTimeout(() => { throw new Error("late"); }))',
    { reason: 'Failed: late' },
  ],
  [
    'exits.mjs',
    'export default () => process.exit(4)',
    { reason: 'Failed: the script exited with 4 before it returned' },
  ],
  [
    'crashes.mjs',
    'export default () => process.kill(process.pid, "SIGKILL")',
    { reason: 'Failed: the script was ended by SIGKILL before it returned' },
  ],
  [
    'bare.mjs',
    'export const other = 1',
    { reason: expect.stringContaining('has no default export that is a function') },
  ],
  ['syntax.ts', 'export default (', { reason: expect.stringContaining('syntax.ts') }],
  [
    'circular.mjs',
    'export default () => { const a = {}; a.a = a; return a; }',
    { reason: expect.stringContaining('is not JSON') },
  ],
  [
    'hoards.mjs',
    'export default (job) => { job.state.x = "x".repeat(2e6); }',
    { reason: 'Failed: its state is larger than 1 MiB' },
  ],
])('%s', async (file, source, expected) => {
  expect(await run(file, source)).toMatchObject(expected);
});

test('state is kept from one attempt, and one run, to the next', async () => {
  const source =
    'export default (job) => { job.state.calls = (job.state.calls ?? 0) + 1; return job.state.calls < 2 ? job.retry() : job.state; }';
  expect((await run('state.mjs', source, { retry: { delay: '10ms' } })).output).toEqual({ calls: 2 });
  await box.client.run('state.mjs');
  expect((await box.client.wait('state.mjs')).output).toEqual({ calls: 3 });
});

test('it reports progress, hears why it is stopped, and keeps the state that it saved', async () => {
  const source = `export default async (job) => {
    if (job.state.cursor) return job.state;
    job.state.cursor = 7;
    await job.saveState();
    job.state.cursor = 8;
    job.setProgress(0.5, 'half');
    await new Promise((resolve) => job.signal.addEventListener('abort', resolve));
    job.log.info('stopped:', job.signal.reason);
  }`;
  await box.client.enqueue(
    { name: 'stops', script: box.write('stops.mjs', source), needs: { power: 'ac' } },
    {},
  );
  await box.client.api.call('signals.set', { power: 'ac' });
  expect((await box.job('stops', (job) => job.progress)).progress).toEqual({ fraction: 0.5, text: 'half' });
  await box.client.api.call('signals.set', { power: 'battery' });
  await box.job('stops', (job) => job.state === 'enqueued');
  expect(await box.log('stops')).toBe('stopped: power\n');
  await box.client.api.call('signals.set', { power: 'ac' });
  expect((await box.client.wait('stops')).output).toEqual({ cursor: 7 });
});

test('an endless loop holds up no other job, and can be cancelled', async () => {
  const source = `import fs from 'node:fs'; export default () => { fs.writeFileSync('spinner', String(process.pid)); for (;;); }`;
  await box.client.enqueue({ name: 'spins', script: box.write('spins.mjs', source) });
  const pid = Number(await until(() => box.read('spinner')));
  expect((await box.finish({ name: 'beside', command: 'true' })).state).toBe('succeeded');
  await box.client.cancel('spins');
  await box.job('spins', (job) => job.recent.length);
  expect(isAlive(pid)).toBe(false);
});

test('a missing module fails that run, and keeps the job', async () => {
  const job = await box.finish({ name: 'missing', script: '~/later.ts', every: '1h' });
  expect(job).toMatchObject({
    state: 'enqueued',
    lastResult: { message: `the script ${box.home}/later.ts does not exist` },
  });
  box.write('later.ts', 'export default () => "here"');
  await box.client.run('missing');
  expect((await box.client.wait('missing')).output).toBe('here');
});
