import fs from 'node:fs';
import http from 'node:http';
import { describe, test } from 'vitest';
import { backupBox, currentRestic, damagePack, hasTools, runAgain } from '../support/backups.js';
import { freePort } from '../support/http-server.js';
import { start } from '../support/processes.js';
import { until } from '../support/until.js';

/* Only what the tool calls damage is damage. */

const jobTo = (to, more) => ({
  name: 'b',
  backup: { from: '~/data', to, password: 'right' },
  every: '1d',
  ...more,
});

async function listen(box, answer) {
  const server = http.createServer(answer);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  box.onClose(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** rclone's REST server for restic, behind a gateway that hands `fault` the requests for the largest pack. */
async function restServer(box, gateway) {
  const port = await freePort();
  fs.mkdirSync(box.path('served'));
  const server = start('rclone', ['serve', 'restic', `--addr=127.0.0.1:${port}`, box.path('served')], {
    env: box.env,
  });
  box.onClose(() => server.stop());
  await until(() => server.output().includes('Serving restic'), 'rclone to serve');
  let pack;
  return listen(box, (request, response) => {
    const { method, url, headers } = request;
    if (method === 'POST' && Number(headers['content-length']) > 500_000) pack = url;
    if (gateway.fault && method === 'GET' && url === pack) return gateway.fault(response);
    const passed = http.request({ host: '127.0.0.1', port, method, path: url, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(passed.on('error', () => response.destroy()));
  });
}

describe.runIf(hasTools).concurrent('a proof', () => {
  // restic 0.14 tries again for most of a minute. The current one does so for 15, and is left out.
  test.for([
    ['answers 503', (response) => response.writeHead(503).end()],
    ['drops the connection', (response) => response.writeHead(200).write('half', () => response.destroy())],
  ])('finds no damage where the server %s', async ([, fault], { expect, onTestFinished }) => {
    const box = backupBox(onTestFinished);
    const gateway = { fault };
    const url = await restServer(box, gateway);
    await box.serve();
    await box.client.enqueue(jobTo(`rest:${url}/`));
    await box.client.wait('b', { timeoutMs: 140_000 });
    expect(await box.client.get('b')).toMatchObject({
      lastResult: { result: 'succeeded', warning: expect.stringContaining('its proof was cut short') },
      verifiedAt: null,
      backup: { fault: null },
    });
    gateway.fault = undefined;
    expect(await runAgain(box, 'b')).toMatchObject({
      warning: null,
      message: expect.stringContaining('proven'),
    });
  });

  test.for([['restic', () => ''], ...(process.env.LULL_SOAK ? [['the current restic', currentRestic]] : [])])(
    'by %s finds none where the check is killed, and finds a changed byte',
    async ([, bin], context) => {
      const { expect } = context;
      const box = backupBox(context.onTestFinished, { bin: bin() });
      const real = `${bin() || '/usr/bin'}/restic`;
      box.write(
        'bin/restic',
        `#!/bin/sh\n[ "$1" = check ] && [ -e ~/kill ] && kill -KILL $$\nexec ${real} "$@"\n`,
        { mode: 0o755 },
      );
      await box.serve();
      const { verifiedAt } = await box.finish(jobTo('~/repo'));
      box.write('kill', '');
      expect(await box.lull('verify', 'b')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('nothing was proven: restic check was ended by SIGKILL'),
      });
      expect(await box.client.get('b')).toMatchObject({
        health: 'good',
        verifiedAt,
        backup: { fault: null },
      });
      fs.rmSync(box.path('kill'));
      damagePack(box.path('repo'));
      expect((await box.lull('verify', 'b')).stderr).toContain('may not restore');
      expect(await box.client.get('b')).toMatchObject({ health: 'failing' });
    },
  );

  test('a cloud that refuses the key has not lost the repository', async ({ expect, onTestFinished }) => {
    const box = backupBox(onTestFinished, { megabytes: 0 });
    box.write('data/a', 'a');
    const methods = new Set();
    const url = await listen(box, ({ method }, response) => {
      methods.add(method);
      const words = 'The AWS Access Key Id you provided does not exist in our records.';
      response
        .writeHead(403)
        .end(`<Error><Code>InvalidAccessKeyId</Code><Message>${words}</Message></Error>`);
    });
    await box.serve();
    const env = { AWS_ACCESS_KEY_ID: 'revoked', AWS_SECRET_ACCESS_KEY: 'made-up' };
    const { lastResult } = await box.finish(jobTo(`s3:${url}/bucket/laptop`, { env }));
    expect([lastResult.message, [...methods]]).toEqual([expect.stringContaining('refuses the key'), ['GET']]);
  });
});
