import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { backupBox, hasTools } from '../support/backups.js';
import { httpServer } from '../support/http-server.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const PAUSES = { needs: { power: 'ac' }, whenLost: 'pause' };

function readProc(pid, file) {
  try {
    return fs.readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

/** The living processes of the box's runs, as `name state`. */
const processesOf = (box) =>
  fs
    .readdirSync('/proc')
    .filter(
      (pid) =>
        /^\d+$/.test(pid) &&
        new RegExp(`LULL_RUN=\\d+:${encodeURIComponent(box.lullHome)}:`).test(readProc(pid, 'environ')),
    )
    .map((pid) => /\((.*)\) (\S)/.exec(readProc(pid, 'stat'))?.slice(1).join(' ') ?? '');

const setPower = (box, power) => box.client.api.call('signals.set', { power });

async function freeze(box) {
  await setPower(box, 'battery');
  await box.job('a', ({ frozen }) => frozen);
  await until(
    () => processesOf(box).length && processesOf(box).every((one) => one.endsWith(' T')),
    'all to be frozen',
  );
}

describe.skipIf(process.platform !== 'linux')('whenLost: pause', () => {
  const TREE =
    'trap "echo clean > cleaned; exit 1" TERM; (setsid sh -c "until [ -e go ]; do sleep 0.05; done"; :) & echo > begun; wait';

  test('a forced run goes on without its need, and asks for no other', async () => {
    const box = await frozenTree();
    await box.client.api.call('jobs.run', { names: ['a'], force: true });
    box.write('go', '');
    expect(await box.client.wait('a')).toMatchObject({ state: 'succeeded', runCount: 1 });
    expect((await box.client.api.call('logs.own', {})).text).toContain('"a" is frozen, for a need');
  });

  async function frozenTree() {
    const box = await served();
    await setPower(box, 'ac');
    await box.client.enqueue({ name: 'a', command: TREE, ...PAUSES });
    await until(() => box.exists('begun'));
    await freeze(box);
    return box;
  }

  test('a backup tool under a script sets the limit of the pause', async () => {
    const box = await served();
    fs.copyFileSync('/bin/sleep', box.path('restic'));
    await setPower(box, 'ac');
    await box.client.enqueue({ name: 'a', command: './restic 600; echo done', ...PAUSES });
    await until(() => processesOf(box).includes('restic S'));
    await freeze(box);
    expect((await box.client.get('a')).reason).toMatch(/; stops .* without that/);
  });

  test('the whole tree stands still, and goes on in the same run', async () => {
    const box = await frozenTree();
    expect((await box.lull('why', 'a')).stdout).toMatch(/^Paused, waiting for mains power/);
    box.write('go', '');
    await setPower(box, 'ac');
    expect(await box.client.wait('a')).toMatchObject({ state: 'succeeded', runCount: 1 });
  });

  test.each([
    ['a cancel', (box) => box.json('cancel', 'a')],
    ['a quit', (box) => box.server.stop()],
    ['a crash, with no Lull after it', (box) => box.server.child.kill('SIGKILL')],
  ])('at %s it is continued, cleans up and ends', async (_what, end) => {
    const box = await frozenTree();
    await end(box);
    await until(() => box.exists('cleaned') && !processesOf(box).some((one) => one.endsWith(' T')));
    box.write('go', '');
    await until(() => !processesOf(box).length);
    expect(box.read('cleaned')).toBe('clean\n');
  });

  test('a download stands still for longer than its own limit on silence, on one connection', async () => {
    const box = await served();
    const content = randomBytes(200_000);
    let response;
    const site = await httpServer((_request, reply) => {
      response = reply.writeHead(200, { 'content-length': content.length });
      reply.write(content.subarray(0, 1000));
    });
    await setPower(box, 'ac');
    await box.client.enqueue({
      name: 'a',
      download: { url: site.url, to: '~/file', stallTimeout: '3s' },
      ...PAUSES,
    });
    await until(() => response);
    await freeze(box);
    const frozenAt = Date.now();
    await until(() => Date.now() - frozenAt > 3200);
    await setPower(box, 'ac');
    await until(() => !processesOf(box).some((one) => one.endsWith(' T')));
    response.end(content.subarray(1000));
    expect(await box.client.wait('a')).toMatchObject({ state: 'succeeded', runCount: 1 });
    expect([fs.readFileSync(box.path('file')).equals(content), site.requests.length]).toEqual([true, 1]);
  });

  /** Each reads until the file `go` is there, or for rsync slowly enough, so that it is caught in mid-work. */
  const FEED = '(cat data/*; touch fed; until [ -e go ]; do sleep 0.05; done) |';
  const TOOLS = {
    restic: {
      init: 'restic -r repo init',
      run: `${FEED} restic -r repo backup --stdin`,
      locks: 'repo/locks',
      check: 'restic -r repo dump latest stdin',
    },
    borg: {
      init: 'borg init -e none repo',
      run: `${FEED} borg create repo::one -`,
      locks: 'repo/lock.exclusive',
      check: 'borg extract --stdout repo::one',
    },
    rsync: {
      init: 'mkdir repo',
      run: 'rsync -a --bwlimit=300 data/ repo/',
      locks: 'repo',
      check: 'cat repo/*',
    },
  };

  describe.skipIf(!hasTools).each(Object.entries(TOOLS))('%s', (tool, { init, run, locks, check }) => {
    async function frozenTool({ onTestFinished }) {
      const box = backupBox(onTestFinished);
      await box.sh(init);
      const server = await box.serve();
      await setPower(box, 'ac');
      await box.client.enqueue({ name: 'a', command: run, tool, ...PAUSES });
      // restic cleans up its lock only from a moment after it has made it, when it begins to read.
      await until(
        () => box.list(locks).length && (tool === 'rsync' || box.exists('fed')),
        'the tool to be at work',
      );
      await freeze(box);
      return { box, server };
    }

    test('goes on after a pause, and has saved every byte', async (context) => {
      const { box } = await frozenTool(context);
      box.write('go', '');
      await setPower(box, 'ac');
      expect(await box.client.wait('a')).toMatchObject({ state: 'succeeded', runCount: 1 });
      expect(await box.sh(`${check} | cmp - data/file-0 && echo same`)).toBe('same\n');
    });

    test('leaves no lock and no process when Lull is killed meanwhile', async (context) => {
      const { box, server } = await frozenTool(context);
      server.child.kill('SIGKILL');
      await until(() => !processesOf(box).length, 'the tool to end');
      // rsync has no lock. It must not leave its partial file.
      expect(box.list(locks)).toEqual([]);
    });
  });
});

describe.skipIf(process.platform !== 'linux')('usage', () => {
  const usageOf = async (box, job) =>
    (await box.finish(job)) && (await box.client.history(job.name)).at(-1).usage;
  const BURN = 'const held = Buffer.alloc(150e6, 1); while (process.cpuUsage().user < 3e5);';

  test("counts a whole tree, and none of Lull's own memory", async () => {
    const box = await served();
    await setPower(box, 'battery');
    box.write(
      'burn.cjs',
      `${BURN} require("fs").writeFileSync(process.argv[2], ""); setInterval(() => require("fs").existsSync("go") && process.exit(0), 20);`,
    );
    const node = JSON.stringify(process.execPath);
    // Long enough for a sample in which both hold their memory.
    const line = `${node} burn.cjs one & ${node} burn.cjs two & until [ -e one ] && [ -e two ]; do sleep 0.05; done; sleep 5.5; touch go; wait`;
    const tree = await usageOf(box, { name: 'tree', command: line });
    expect(tree.cpuSeconds).toBeGreaterThanOrEqual(0.6);
    expect(tree.peakMemory).toBeGreaterThan(300e6);
    expect(tree.batterySeconds).toBeGreaterThan(5);
    expect((await usageOf(box, { name: 'small', command: 'sleep 0.2' })).peakMemory).toBeLessThan(10e6);
    expect((await box.lull('report')).stdout).toMatch(/On battery, these cost most:\n {2}tree: ran for/);
  });

  test("counts a script, and Lull's own work for a job", async () => {
    const box = await served();
    const script = box.write('burn.mjs', `export default () => { ${BURN} }`);
    expect((await usageOf(box, { name: 'script', script })).cpuSeconds).toBeGreaterThanOrEqual(0.3);
    box.write('from/a', 'a');
    const copy = await usageOf(box, { name: 'copy', copy: { from: '~/from', to: '~/to' } });
    expect(Math.min(copy.cpuSeconds, copy.peakMemory)).toBeGreaterThan(0);
  });
});
