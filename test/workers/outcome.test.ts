import { describe, expect, test } from 'vitest';
import { runScript } from '../../main/library/testing.js';
import { httpServer } from '../support/http-server.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

/* What real commands and scripts say of themselves. */

const say = (...lines) => `printf '%s\\n' ${lines.map((line) => `'${line}'`).join(' ')} >> "$LULL_OUTCOME"`;
const inHours = (hours) => new Date(Math.floor(Date.now() / 1000) * 1000 + hours * 3_600_000).toISOString();
const NO_RETRY = { retry: { times: 0 } };

async function firstAttempt(box, job) {
  await box.client.enqueue({ name: 'a', ...job }, { ifExists: 'replace' });
  return box.job('a', ({ recent }) => recent.length);
}

const newsOf = async (box, job = 'a') =>
  (await box.client.api.call('news.list', { job })).news.map(({ text }) => text);

describe('$LULL_OUTCOME', () => {
  test.each(['exit 1', 'exit 0'])('retryAt, then %s, is a retry at that time', async (end) => {
    const box = await served();
    const time = inHours(3);
    const job = await firstAttempt(box, { command: `${say(`retryAt=${time}`)}; ${end}`, ...NO_RETRY });
    expect(job).toMatchObject({ state: 'enqueued', nextRunAt: time, recent: ['retry'] });
  });

  test.each([
    ['soon', '"soon" is not a time'],
    ['in 8 days', '"in 8 days" is more than 7 d'],
    ['2020-01-01 09:00', 'has passed'],
  ])('retryAt=%s falls back to the usual retry, and the log says why', async (time, why) => {
    const box = await served();
    const job = await firstAttempt(box, { command: `${say(`retryAt=${time}`)}; exit 1` });
    expect(job.reason).toMatch(/^Retry 1 of 5/);
    expect(await box.log('a')).toMatch(new RegExp(`lull: retryAt: .*${why}.*the usual retry applies`));
  });

  test("has warnings, news and a next run, also in a Windows editor's form", async () => {
    const box = await served();
    const time = inHours(30);
    box.write(
      'lines',
      Buffer.from(
        `\ufeffwarning=2 left\r\nNews = a=b\r\nnews=<b>é\r\nnextAt=${time}\r\nnext=1\r\n`,
        'utf16le',
      ),
    );
    const job = await firstAttempt(box, { command: 'cat lines > "$LULL_OUTCOME"', every: '1h' });
    expect(job).toMatchObject({
      nextRunAt: time,
      unread: 2,
      lastResult: { result: 'succeeded', warning: '2 left' },
    });
    expect(await newsOf(box)).toEqual(['a=b', '<b>é']);
    expect(await box.log('a')).toContain('this is left out: next=1');
  });

  test('that is a pipe is a warning, and holds up nothing', async () => {
    const box = await served();
    const job = await box.finish({ name: 'a', command: 'mkfifo "$LULL_OUTCOME"' });
    expect(job.lastResult).toMatchObject({
      result: 'succeeded',
      warning: '$LULL_OUTCOME is not a plain file',
    });
  });

  test('what is only printed changes nothing', async () => {
    const box = await served();
    const job = await box.finish({ name: 'a', command: 'echo retryAt=in 1 hour; echo news=x; exit 1' });
    expect(job).toMatchObject({ state: 'failed', unread: 0 });
  });

  test('of steps, a before hook and a script count alike', async () => {
    const box = await served();
    const time = inHours(2);
    box.write(
      's.mjs',
      `export default ({ report }) => report({ retryAt: new Date('${time}'), news: 'two\\nlines' })`,
    );
    const steps = [
      { name: 'one', command: say('news=first') },
      { name: 'two', script: '~/s.mjs', after: 'one' },
    ];
    expect(await firstAttempt(box, { steps })).toMatchObject({ nextRunAt: time, unread: 2 });
    expect(await newsOf(box)).toEqual(['first', 'two lines']);
    const hooks = { before: say(`retryAt=${time}`) };
    expect(await firstAttempt(box, { command: 'touch ran', hooks })).toMatchObject({ nextRunAt: time });
    expect(box.exists('ran')).toBe(false);
  });

  test('can be tested with runScript', async () => {
    const file = sandbox().write(
      's.mjs',
      "export default ({ report }) => report({ warning: 'w', news: 'n' })",
    );
    expect(await runScript(file)).toMatchObject({ result: 'succeeded', warning: 'w', news: ['n'] });
  });
});

describe('match', () => {
  const match = {
    retry: 'limit reached.*resets (?P<at>.+)',
    failure: ['(?i)permission denied', '^refused$'],
    fatal: 'bad key',
    warning: 'skipped \\d+',
  };

  test.each([
    [
      'echo "Tool: Permission Denied"',
      { state: 'enqueued', reason: expect.stringMatching(/^Retry 1 of 1.*Denied$/) },
    ],
    ["printf '\\033[31mrefused\\033[0m' >&2", { recent: ['retry'] }],
    ['echo bad key; echo refused', { state: 'failed', lastResult: { message: 'bad key' } }],
    ['echo skipped 3; exit 24', { state: 'succeeded', lastResult: { warning: 'exit 24: skipped 3' } }],
    ['echo skipped 3; kill -9 $$', { recent: ['retry'] }],
    ['echo not refused', { state: 'succeeded', health: 'good' }],
    ['echo bad key; seq 3000000', { state: 'failed' }],
    ['seq 3000000; printf "bad "; echo x >&2; echo key', { state: 'failed' }],
  ])('judges: %s', async (command, expected) => {
    expect(await firstAttempt(await served(), { command, match, retry: 1 })).toMatchObject(expected);
  });

  test("takes the time from a group named at, in the job's zone, also for a step", async () => {
    const box = await served();
    const date = inHours(48).slice(0, 10);
    const steps = [{ name: 'one', command: `echo "limit reached, resets ${date} 15:00"; exit 1` }];
    await box.client.enqueue({ name: 'a', steps, match, cron: '@yearly', timezone: 'Asia/Tokyo' });
    await box.client.run('a');
    expect((await box.job('a', ({ recent }) => recent.length)).nextRunAt).toBe(`${date}T06:00:00.000Z`);
  });

  test(
    'a pattern that never ends is a warning, and other jobs run meanwhile',
    { timeout: 60_000 },
    async () => {
      const box = await served();
      await box.client.enqueue({
        name: 'a',
        command: `echo ${'a'.repeat(60)}!; touch printed`,
        match: { failure: '^(a+)+$' },
      });
      await until(() => box.exists('printed'));
      await box.finish({ name: 'other', command: 'true' });
      expect((await box.client.get('a')).state).toBe('running');
      expect((await box.client.wait('a')).problems).toMatchObject([
        { code: 'match-failed', remedy: 'edit', detail: expect.stringContaining('took longer than 10 s') },
      ]);
    },
  );

  test.each([
    [
      { command: 'true', match: { failure: '(' } },
      'match.failure: is not a regular expression: unterminated group',
    ],
    [{ remind: 'x', match: { failure: 'x' } }, 'match: goes with "command" or "script"'],
  ])('%j is refused', async (job, message) => {
    await expect(sandbox().client.enqueue({ name: 'a', ...job })).rejects.toThrow(message);
  });
});

describe('news', () => {
  test('is what a run has printed, without colours, progress and secrets', async () => {
    const box = await served({ LULL_SECRETS: 'file' });
    await box.client.api.call('secrets.set', { name: 'KEY', value: 'hunter2-hunter2' });
    const job = { notify: 'output', env: { KEY: '${secret:KEY}' } };
    const command = `echo ::progress 0.5; printf '10%%\\r\\033[1mdone\\033[0m %s\\n' "$KEY"`;
    await box.finish({ name: 'a', command, ...job });
    expect(await newsOf(box)).toEqual(['done [secret]']);
    await box.finish({
      name: 'long',
      command: 'head -c 3995 /dev/zero | tr "\\0" x; echo "$KEY"; seq 9',
      ...job,
    });
    expect((await newsOf(box, 'long'))[0]).toMatch(/x\[secr…\n\(The rest is in the log\.\)$/);
    expect(await box.finish({ name: 'silent', command: 'echo', ...job })).toMatchObject({ unread: 0 });
  });

  test('is what the last attempt has printed, also where that has asked for a retry in vain', async () => {
    const box = await served();
    const job = { notify: 'output', match: { retry: 'limit' }, retry: { times: 1, delay: '1ms' } };
    await box.finish({ name: 'a', command: 'echo "limit at try $LULL_ATTEMPT"', ...job });
    expect(await newsOf(box)).toEqual(['limit at try 2']);
  });

  test('stays unread until "lull logs" has shown it, also that of an earlier run', async () => {
    const box = await served();
    await box.finish({
      name: 'a',
      command: `[ -e once ] || { touch once; echo found; }`,
      every: '1h',
      notify: 'output',
    });
    await box.lull('run', 'a', '--follow');
    expect((await box.lull('ls')).stdout).toContain('; 1 unread');
    expect((await box.lull('why', 'a')).stdout).toContain('Read its news with: lull logs a');
    expect((await box.lull('logs', 'a')).stderr).toMatch(/news of "a", .*\n +found/);
    expect((await box.client.get('a')).unread).toBe(0);
    expect((await box.lull('logs', 'a')).stderr).toBe('');
  });

  test('that was only printed leaves the machine only with the log', async () => {
    const box = await served({ LULL_SECRETS: 'file' });
    const heard = {};
    const site = await httpServer((request, reply) => {
      (heard[request.url] ??= []).push(JSON.parse(request.body).message);
      reply.end();
    });
    await box.json('alerts', 'add', 'plain', '--webhook', `${site.url}/plain`, '--events', 'news');
    await box.json(
      'alerts',
      'add',
      'full',
      '--webhook',
      `${site.url}/full`,
      '--events',
      'news',
      '--with-log',
    );
    await box.finish({ name: 'a', command: 'echo private', notify: 'output' });
    await until(() => Object.keys(heard).length === 2);
    expect(heard).toEqual({ '/plain': ['It has printed something.'], '/full': ['private'] });
  });
});
