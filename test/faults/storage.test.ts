import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Database } from '../../main/store/database.js';
import { run } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const later = (name, keys) => ({ name, command: 'true', delay: '1h', ...keys });
const namesIn = (stdout) => JSON.parse(stdout).jobs.map((job) => job.name);
const digest = (file) => createHash('sha256').update(fs.readFileSync(file)).digest('hex');
const keptCopy = (box, name) =>
  `${box.lullHome}/${fs.readdirSync(box.lullHome).find((file) => file.startsWith(`${name}.damaged-`) && !file.endsWith('-wal'))}`;

/** Makes LULL_HOME a small disk of its own. That takes root, so elsewhere the test is skipped. */
function smallDisk(box, context) {
  fs.mkdirSync(box.lullHome);
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=4m,mode=700', 'tmpfs', box.lullHome]).status !== 0)
    context.skip();
  box.onClose(() => run('umount', ['--lazy', box.lullHome]));
  return {
    fill: () =>
      expect(() => fs.writeFileSync(`${box.lullHome}/ballast`, Buffer.alloc(5e6))).toThrow('ENOSPC'),
    free: () => fs.rmSync(`${box.lullHome}/ballast`),
  };
}

describe('a full disk', () => {
  test('gives a clear error and no false acknowledgement, and work goes on once there is room', async (context) => {
    const box = sandbox();
    const disk = smallDisk(box, context);
    const server = await box.serve();
    await box.client.enqueue({
      name: 'under way',
      command: 'echo started >> starts; until [ -e go ]; do sleep 0.05; done; echo unheard',
    });
    await box.client.enqueue({ name: 'next', command: 'true', after: 'under way' });
    await until(() => box.exists('starts'));
    disk.fill();

    expect(await box.lull('add', 'refused', '--', 'true')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/disk is full. Nothing was changed/),
    });
    expect(await box.lull('settings', 'set', 'concurrency=1')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/cannot save the settings: ENOSPC/),
    });
    box.write('go', '');
    expect((await box.client.api.call('status.get', {})).warnings).toEqual([
      expect.stringContaining('disk is full'),
    ]);
    expect(server.output()).toContain('disk is full');

    disk.free();
    expect((await box.client.wait('next')).state).toBe('succeeded');
    expect([box.read('starts'), (await box.client.query()).map(({ name }) => name)]).toEqual([
      'started\n',
      ['under way', 'next'],
    ]);
    expect((await box.client.api.call('status.get', {})).warnings).toEqual([]);
  });

  test('Lull starts on it, lists, and says so in every reason', async (context) => {
    const box = sandbox();
    const disk = smallDisk(box, context);
    await box.json('add', 'due', '--', 'true');
    await box.json('add', 'later', '--delay', '1h', '--', 'true');
    for (const name of ['lull.db-shm', 'lull.db-wal']) fs.rmSync(`${box.lullHome}/${name}`, { force: true });
    disk.fill();
    const reasons = async () => (await box.json('ls')).jobs.map(({ reason }) => reason);
    const full = [expect.stringContaining('disk is full'), expect.stringContaining('disk is full')];
    expect(await reasons()).toEqual(full);
    await box.serve();
    expect(await reasons()).toEqual(full);
    disk.free();
    expect((await box.client.wait('due')).state).toBe('succeeded');
  });

  test('logs never take the last of it, and give way when something else does', async (context) => {
    const box = sandbox();
    const disk = smallDisk(box, context);
    await box.serve();
    await box.finish({ name: 'chatty', command: 'yes | head -c 9000000' });
    expect((await box.finish({ name: 'next', command: 'yes | head -c 300000' })).state).toBe('succeeded');
    disk.fill();
    await until(async () => (await box.lull('rm', 'next')).code === 0);
  });

  test('with no owner, is not mistaken for damage', async (context) => {
    const box = sandbox();
    const disk = smallDisk(box, context);
    await box.json('add', 'kept', '--delay', '1h', '--', 'true');
    disk.fill();
    expect(await box.lull('add', 'refused', '--', 'true')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/full|room/),
    });
    disk.free();
    const { stdout, stderr } = await box.lull('ls', '--json');
    expect([namesIn(stdout), stderr]).toEqual([['kept'], '']);
  });
});

test('logSpace drops the oldest logs first, and the latest failure last', async () => {
  const box = await served();
  expect((await box.json('settings', 'set', 'logSpace=2MB')).logSpace).toBe(2e6);
  const names = ['failure', 'oldest', 'older', 'old', 'new'];
  for (const name of names)
    await box.finish({ name, command: `yes ${name} | head -c 550000; [ ${name} != failure ]` });
  const kept = await Promise.all(names.map(async (name) => (await box.log(name)).startsWith(name)));
  expect(kept).toEqual([true, false, false, true, true]);
  expect(await box.log('oldest')).toMatch(/dropped to save space/);
  expect((await box.lull('settings', 'set', 'logSpace=lots')).stderr).toMatch(/must be a size/);
});

test('an unwritable folder gives a clear error, and works once it can be written', async (context) => {
  const box = sandbox();
  const setWritable = (on) =>
    process.getuid() === 0
      ? run('mount', ['-o', `remount,${on ? 'rw' : 'ro'}`, box.lullHome])
      : fs.chmodSync(box.lullHome, on ? 0o700 : 0o500);
  if (process.getuid() === 0) smallDisk(box, context);
  await box.json('add', 'kept', '--delay', '1h', '--', 'true');
  await setWritable(false);
  const refused = await box.lull('add', 'refused', '--', 'true');
  await setWritable(true);
  expect(refused).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`${box.lullHome}.*writable`)),
  });
  expect(namesIn((await box.lull('ls', '--json')).stdout)).toEqual(['kept']);
});

describe('a damaged store', () => {
  const noise = (length, seed) =>
    Buffer.from(fc.sample(fc.nat(255), { numRuns: length, seed, unbiased: true }));
  const overwrite = (bytes, at, patch) =>
    Buffer.concat([bytes.subarray(0, at), patch, bytes.subarray(at + patch.length)]);

  test.each([
    ['emptied', (bytes) => bytes.subarray(0, 0)],
    ['cut to 50 bytes', (bytes) => bytes.subarray(0, 50)],
    ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2)],
    ['all noise', (bytes) => noise(bytes.length, 1)],
    ['noise after its first word', (bytes) => overwrite(bytes, 16, noise(200, 2))],
    ['noise in the middle', (bytes) => overwrite(bytes, 8192, noise(12_000, 3))],
    ['noise inside a job', (bytes) => overwrite(bytes, bytes.lastIndexOf('"command"'), noise(9, 4))],
  ])('%s: it is kept, the backup is restored, and the user is told', async (_case, damage) => {
    const box = sandbox();
    await box.json('apply', box.write('jobs.json', JSON.stringify({ jobs: [later('a'), later('b')] })));
    const store = `${box.lullHome}/lull.db`;
    fs.writeFileSync(store, damage(fs.readFileSync(store)));
    const damaged = digest(store);

    const { stdout, stderr } = await box.lull('ls', '--json');
    expect(stderr).toMatch(
      /damaged, and is kept as .*The backup of .* was restored: jobs, changes and runs since then are lost/,
    );
    expect([namesIn(stdout), digest(keptCopy(box, 'lull.db'))]).toEqual([['a', 'b'], damaged]);
  });

  test('after a crash, a running owner restores the backup that it made, and says so in its status', async () => {
    const box = await served();
    await box.finish({ name: 'a', command: 'echo logged' });
    await until(() => fs.existsSync(`${box.lullHome}/lull.db.backup`));
    await box.server.stop('SIGKILL');
    fs.writeFileSync(`${box.lullHome}/lull.db`, 'garbage');
    expect((await box.serve()).output()).toContain('was restored');
    expect((await box.client.api.call('status.get', {})).warnings).toEqual([
      expect.stringContaining('was restored'),
    ]);
    expect(await box.log('a')).toBe('logged\n');
  });

  test('with a damaged backup too, both are kept and Lull starts empty', async () => {
    const box = sandbox();
    await box.json('add', 'a', '--delay', '1h', '--', 'true');
    for (const file of ['lull.db', 'lull.db.backup'])
      fs.writeFileSync(`${box.lullHome}/${file}`, `garbled ${file}`);
    const { stdout, stderr } = await box.lull('ls', '--json');
    expect([namesIn(stdout), stderr]).toEqual([[], expect.stringContaining('There was no good backup')]);
    expect(fs.readFileSync(`${keptCopy(box, 'lull.db')}.backup`, 'utf8')).toBe('garbled lull.db.backup');
  });
});

test.each(['', '{"concurrency": 3, "keep', '[]'])(
  'the settings file %j is kept, and the last saved one restored',
  async (content) => {
    const box = sandbox();
    await box.json('settings', 'set', 'concurrency=7');
    fs.writeFileSync(`${box.lullHome}/settings.json`, content);
    const { stdout, stderr } = await box.lull('settings', '--json');
    expect([JSON.parse(stdout).concurrency, fs.readFileSync(keptCopy(box, 'settings.json'), 'utf8')]).toEqual(
      [7, content],
    );
    expect(stderr).toContain('The settings as Lull last saved them were restored');
  },
);

test('a store from a newer Lull is refused, untouched', async () => {
  const box = sandbox();
  await box.json('add', 'a', '--delay', '1h', '--', 'true');
  const db = new Database(`${box.lullHome}/lull.db`);
  db.exec('PRAGMA user_version = 99');
  db.close();
  const contents = () =>
    fs.readdirSync(box.lullHome).map((file) => [file, digest(`${box.lullHome}/${file}`)]);
  const before = contents();
  for (const command of ['ls', 'serve', 'run-due']) {
    expect(await box.lull(command)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('written by a newer Lull (format 99'),
    });
  }
  expect(contents()).toEqual(before);
});
