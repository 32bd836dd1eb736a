import { once } from 'node:events';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { VERSION } from '../../main/base/version.js';
import { sandbox, served } from '../support/sandbox.js';

/** An owner that greets so, and has no jobs. */
async function greetedBy(greeting) {
  const box = sandbox();
  await box.json('ls');
  const server = net.createServer((socket) => {
    socket.write(`${JSON.stringify(greeting)}\n`);
    socket.on('data', (line) => socket.write(`{"id":${JSON.parse(line).id},"result":{"jobs":[]}}\n`));
  });
  onTestFinished(() => server.close());
  await once(server.listen(box.path('state', 'lull.sock')), 'listening');
  return box.lull('ls', '--json');
}

test('a command that meets an older Lull still works, and says to restart it', async () => {
  const { code, stdout, stderr } = await greetedBy({ hello: 'app' });
  expect([code, JSON.parse(stdout)]).toEqual([0, { jobs: [] }]);
  expect(stderr).toContain(`is version 0.1.0, and this one is ${VERSION}: restart it`);
});

test('one that meets the same version, or a later one, says nothing', async () => {
  expect((await (await served()).lull('ls')).stderr).toBe('');
  expect((await greetedBy({ hello: 'app', version: '0.10.0' })).stderr).toBe('');
});
