import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { httpServer, reply } from '../support/http-server.js';
import { CLI, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { sharedLull } from '../workers/network-jobs.js';

const { box, add, afterRuns, once, setSecret } = sharedLull();
const VALUE = 'correct-horse-battery';

test('with no keyring and no owner, set, ls and rm use a file that only the user can read', async () => {
  const own = sandbox();
  const { stdout } = await own.start(['secret', 'set', 'TOKEN'], { input: `${VALUE}\n` }).done;
  expect(stdout).toMatch(/^Stored TOKEN in the file/);
  expect(await own.json('secret', 'ls')).toEqual({
    names: ['TOKEN'],
    passwords: [],
    backend: expect.stringMatching(/^file/),
  });
  expect(JSON.parse(own.read('state/secrets.json'))).toEqual({ TOKEN: { value: VALUE } });
  expect(fs.statSync(own.path('state/secrets.json')).mode & 0o777).toBe(0o600);
  await own.json('secret', 'rm', 'TOKEN');
  expect(own.read('state/secrets.json')).not.toContain(VALUE);
  expect(await own.lull('secret', 'rm', 'TOKEN')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no secret named'),
  });
});

test.each([
  [['set', 'A', VALUE], /give only the name/],
  [['set', `A=${VALUE}`], /give only the name/],
  [['set', 'a b'], /cannot name a secret/],
  [['set', 'A'], /must not be empty/],
])('refuses secret %j', async (args, message) => {
  const { code, stderr } = await box.lull('secret', ...args);
  expect([code, stderr.includes(VALUE)]).toEqual([2, false]);
  expect(stderr).toMatch(message);
});

test('a damaged file is named, and is not written over', async () => {
  const own = sandbox();
  own.write('state/secrets.json', `{"A": {"value": ${VALUE}`);
  const { code, stderr } = await own.start(['secret', 'set', 'B'], { input: 'b' }).done;
  expect([code, stderr.includes('secrets.json is damaged'), stderr.includes(VALUE)]).toEqual([
    1,
    true,
    false,
  ]);
  expect(own.read('state/secrets.json')).toContain(VALUE);
});

test.runIf(process.platform === 'linux')(
  'at a terminal it asks, and does not show what is typed',
  async () => {
    const line = `'${process.execPath}' '${CLI}' secret set TYPED`;
    const terminal = spawn('script', ['-qec', line, '/dev/null'], { env: box.env });
    box.onClose(() => terminal.kill());
    let shown = '';
    terminal.stdout.on('data', (chunk) => (shown += chunk));
    await until(() => shown.includes('not shown'));
    terminal.stdin.write('typed-valuz\x7fe\r');
    await until(() => shown.includes('Stored TYPED'));
    terminal.stdin.end();
    expect(shown).not.toContain('typed');
    expect(JSON.parse(box.read('state/secrets.json')).TYPED.value).toBe('typed-value');
  },
);

test('a job gets its secret, which reaches no log, output, progress, message, export, notice or store', async () => {
  await setSecret('TOKEN', VALUE);
  const command = `echo "$KEY" > got; cat >> got
    printf %.7s "$KEY"; while [ ! -e go ]; do sleep 0.02; done; echo "\${KEY#???????}"
    echo "::progress 0.5 at $KEY"; while [ ! -e end ]; do sleep 0.02; done
    echo "{\\"key\\": \\"$KEY\\"}" > "$LULL_OUTPUT"; echo "refused $KEY" >&2; exit 3`;
  const name = await add({
    command,
    cwd: '~',
    env: { KEY: '${secret:TOKEN}' },
    stdin: 'in ${secret:TOKEN}',
    notify: 'always',
  });
  await until(() => box.read('got') === `${VALUE}\nin ${VALUE}`);
  box.write('go', '');
  expect((await box.job(name, (job) => job.progress)).progress.text).toBe('at [secret]');
  box.write('end', '');
  const { log, run, output } = await afterRuns(name, 1);
  expect(log).toBe('[secret]\n::progress 0.5 at [secret]\nrefused [secret]\n');
  expect([run.message, output]).toEqual(['exit 3: refused [secret]', { key: '[secret]' }]);

  const notice = await until(async () => (await box.client.api.call('notices.list', {})).notices[0]);
  expect(notice.body).toContain('refused [secret]');
  expect((await box.lull('export')).stdout).toContain('${secret:TOKEN}');
  const holders = fs
    .readdirSync(box.lullHome, { recursive: true })
    .filter(
      (file) => fs.statSync(`${box.lullHome}/${file}`).isFile() && box.read(`state/${file}`).includes(VALUE),
    );
  expect(holders).toEqual(['secrets.json']);
});

test('a whole URL can be a secret, and one with a line break cannot be a header', async () => {
  const server = await httpServer(reply('ok'));
  await setSecret('HOOK', `${server.url}/hooks/${VALUE}`);
  await box.client.api.call('signals.set', { network: 'unmetered' });
  const name = await add({ http: { url: '${secret:HOOK}', query: { a: '1' } }, paused: true });
  await box.client.run(name, { force: true });
  expect((await afterRuns(name, 1)).log).toBe('GET [secret]?… → 200\n');
  expect(server.requests[0].url).toBe(`/hooks/${VALUE}?a=1`);

  await setSecret('LINES', 'one\ntwo');
  const { run } = await once({ http: { url: server.url, headers: { 'X-Key': '${secret:LINES}' } } });
  expect([run.result, run.message]).toEqual(['failed', expect.stringContaining('X-Key must be one line')]);
});

test('a missing secret fails the run before it starts, also in a step', async () => {
  const { run } = await once({
    env: { A: '${secret:NONE}' },
    steps: [{ name: 'a', command: 'touch ~/ran' }],
  });
  expect((await box.client.get(run.job)).problem).toContain(
    'the secret "NONE" is not set; set it with: lull secret set NONE',
  );
  expect([run.result, box.exists('ran')]).toEqual(['failed', false]);
});
