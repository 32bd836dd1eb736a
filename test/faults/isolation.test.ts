import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { httpServer } from '../support/http-server.js';
import { sandbox, served } from '../support/sandbox.js';
import { share } from '../support/share.js';
import { until } from '../support/until.js';

/** Other jobs run, and the command line answers. */
async function expectLife(box, name = 'other') {
  expect((await box.finish({ name, command: 'true' })).state).toBe('succeeded');
  expect((await box.lull('ls')).code).toBe(0);
}

describe('a share that has stopped answering', () => {
  test.for([
    ['cwd', (at) => ({ command: 'true', cwd: `${at}/folder` })],
    ['program', (at) => ({ command: [`${at}/program`] })],
    ['script', (at) => ({ script: `${at}/script.mjs` })],
    ['copy from it', (at) => ({ copy: { from: `${at}/folder`, to: '~/copy' } })],
    ['copy to it', (at) => ({ copy: { from: '~/source', to: `${at}/folder` } })],
  ])('holds up only the job with its %s, which Cancel and timeout end', async ([, work], context) => {
    const box = sandbox();
    const mount = await share(box, context);
    box.write('source/a', 'a');
    box.write('behind/folder/b', 'b');
    box.write('behind/program', '#!/bin/sh\n', { mode: 0o755 });
    box.write('behind/script.mjs', 'export default () => 1');
    const server = await box.serve();
    await box.client.api.call('settings.set', { concurrency: 3 });
    await box.client.enqueue({ name: 'cancelled', on: { event: 'go' }, ...work(mount.path) });
    await box.client.enqueue({ name: 'limited', on: { event: 'go' }, timeout: '1s', ...work(mount.path) });
    mount.hang();
    await box.client.api.call('jobs.run', { names: ['cancelled', 'limited'], force: true });
    await box.job('cancelled', ({ state }) => state === 'running');
    await expectLife(box);
    await box.job('limited', ({ lastResult }) => lastResult?.result === 'failed');
    await box.client.api.call('jobs.cancel', { names: ['cancelled'], runOnly: true });
    await box.job('cancelled', ({ busy }) => !busy);
    server.child.kill('SIGTERM');
    await until(() => server.child.exitCode === 0, 'serve to end');
  });

  test('given in a request, ends that with a message and holds up nothing else', async (context) => {
    const box = sandbox();
    const mount = await share(box, context);
    const at = `${mount.path}/folder`;
    box.write('source/a', 'a');
    box.write('behind/folder/b', 'b');
    await box.serve();
    const { api } = box.client;
    await box.client.enqueue({ name: 'copies', on: { event: 'go' }, copy: { from: '~/source', to: at } });
    mount.hang();
    const follow = (recipe, answers) => api.call('recipes.follow', { recipe, answers });
    // More of them than Node has threads.
    const answers = Promise.allSettled([
      follow('copy', { folder: '~/source', to: at }),
      follow('git', { folder: at }),
      follow('restic', { folder: '~/source', to: at, password: 'secret' }),
      api.call('backups.snapshots', { source: { repository: at, password: 'secret' } }),
      api.call('backups.snapshots', { source: { job: 'copies' } }),
    ]);
    await expectLife(box);
    for (const job of [
      { command: `${at}/program`, cwd: at, envFile: `${at}/env`, needs: { path: at } },
      { backup: { from: at, to: `${at}/repository`, password: 'secret' } },
    ]) {
      const entry = { name: 'draft', on: { event: 'go' }, ...job };
      await api.call('jobs.preview', { job: entry });
      await box.client.enqueue({ ...entry, name: Object.keys(job)[0] });
    }
    await api.call('doctor.run', {});
    for (const { reason } of await answers) expect(reason.message).toContain(`${at} does not answer`);
  });

  test('given in a request, does not keep Lull from ending', async (context) => {
    const box = sandbox();
    const mount = await share(box, context);
    const server = await box.serve();
    const { api } = box.client;
    mount.hang();
    const answers = Promise.allSettled([
      api.call('recipes.follow', { recipe: 'git', answers: { folder: mount.path } }),
      api.call('backups.snapshots', { source: { repository: mount.path, password: 'secret' } }),
    ]);
    await expectLife(box);
    server.child.kill('SIGTERM');
    await until(() => server.child.exitCode === 0, 'serve to end');
    // They were stopped, and did not wait out their time.
    for (const { reason } of await answers) expect(reason.message).toContain('stopped');
  });

  test('behind a link in a watched folder holds up nothing', async (context) => {
    const box = sandbox();
    const mount = await share(box, context);
    box.write('behind/folder/b', 'b');
    box.write('watched/a', 'a');
    fs.symlinkSync(`${mount.path}/folder`, box.path('watched/link'));
    mount.hang();
    await box.serve();
    await box.client.enqueue({ name: 'watcher', command: 'true', on: { files: '~/watched/**' } });
    await expectLife(box);
  });
});

test('a long page is selected from in one pass, and one that never ends is stopped', async () => {
  const box = await served();
  const rows = Array.from({ length: 30_000 }, (_, n) => `<tr><td>${n}</td></tr>`).join('');
  const site = await httpServer((request, reply) => {
    reply.setHeader('content-type', 'text/html');
    if (request.url === '/rows') reply.end(`<table>${rows}</table>`);
    else reply.write('<p>');
  });
  const watch = (path) => ({ url: site.url + path, select: 'tr:nth-child(odd)' });
  await box.client.enqueue({ name: 'endless', watch: watch('/endless'), timeout: '1s', retry: { times: 0 } });
  expect((await box.finish({ name: 'rows', watch: watch('/rows') })).state).toBe('succeeded');
  expect((await box.client.wait('endless')).reason).toMatch(/timed out/);
});

test('logs that cannot be written harm nothing, and Lull says so in its own log', async () => {
  const box = await served();
  box.write('state/logs', 'a file, where the folder belongs');
  expect((await box.finish({ name: 'talks', command: 'echo words' })).state).toBe('succeeded');
  await box.json('rm', 'talks');
  await expectLife(box);
  await until(async () => /warn: writing the log of run 1: /.test((await box.lull('logs', '--self')).stdout));
});

test('a lock that cannot be opened is an error, whatever its folder is called', async () => {
  const box = sandbox();
  fs.mkdirSync(box.path('busybee', 'locked', 'owner.lock'), { recursive: true });
  const env = { ...box.env, LULL_HOME: box.path('busybee', 'locked') };
  expect(await box.start(['ls'], { env }).done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cannot use'),
  });
});

test('a job with a zone that is a bare offset runs on any runtime', async () => {
  const box = await served();
  await box.client.enqueue({ name: 'offset', command: 'true', cron: '0 9 * * *', timezone: '+02:00' });
  expect((await box.client.get('offset')).nextRunAt).toMatch(/T07:00:00/);
});
