import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { multipartAround } from '../../main/kinds/upload/worker/multipart.js';
import { httpServer, reply } from '../support/http-server.js';
import { until } from '../support/until.js';
import { sharedLull } from './network-jobs.js';

const { box, add, afterRuns, once } = sharedLull();
const content = randomBytes(500_000);
const file = box.write('a "b" ü.bin', content);
/** More than the sockets' buffers take. */
const large = () => box.write('large.bin', Buffer.alloc(40_000_000));
const formOf = (body, type) => new Response(body, { headers: { 'content-type': type } }).formData();

test('sends a multipart form, and gives the reply', async () => {
  const server = await httpServer(reply({ id: 5 }, { status: 201 }));
  const job = await once({ upload: { url: server.url, file, field: 'dump', form: { note: 'x\r\n--y' } } });
  const [{ body, headers }] = server.requests;
  const form = await formOf(body, headers['content-type']);
  expect([form.get('note'), form.get('dump').name]).toEqual(['x\r\n--y', 'a "b" ü.bin']);
  expect(Buffer.from(await form.get('dump').arrayBuffer()).equals(content)).toBe(true);
  expect(Number(headers['content-length'])).toBe(body.length);
  expect(job.output).toMatchObject({ status: 201, body: { id: 5 }, file, bytes: 500_000 });
  expect(Math.floor(job.bytes.unmetered / 10_000)).toBe(50);
});

test('no name can break out of its part', () =>
  fc.assert(
    fc.asyncProperty(fc.string({ unit: fc.constantFrom(...'a"\r\n;= -é'), minLength: 1 }), async (name) => {
      const { type, before, after } = multipartAround({ [name]: 'value' }, 'file', name, 'text/plain');
      const entries = [...(await formOf(Buffer.concat([before, Buffer.from('data'), after]), type))];
      expect(entries.map(([key, value]) => [key, value.name ?? value])).toEqual([
        [name, 'value'],
        ['file', name],
      ]);
    }),
  ));

test('PUT sends the file itself, also an empty one, and again after a 307', async () => {
  const server = await httpServer((request, response) =>
    reply('', request.url === '/' ? { status: 307, location: '/here' } : {})(request, response),
  );
  await once({ upload: { url: server.url, file, method: 'PUT', headers: { 'Content-Type': 'image/png' } } });
  expect(server.requests.map(({ method, body }) => [method, body.equals(content)])).toEqual([
    ['PUT', true],
    ['PUT', true],
  ]);
  expect(server.requests[1].headers['content-type']).toBe('image/png');
  const empty = await once({ upload: { url: server.url, file: box.write('empty', ''), method: 'PUT' } });
  expect([empty.state, server.requests[3].headers['content-length']]).toEqual(['succeeded', '0']);
});

test('a redirect to a login page is no success, unless it is expected', async () => {
  const { url } = await httpServer(reply('', { status: 302, location: '/login' }));
  expect((await once({ upload: { url, file } })).run.message).toMatch(/302.*may not have arrived/);
  expect((await once({ upload: { url, file, expect: 302 } })).state).toBe('succeeded');
});

test('a missing file, or a folder, is named', async () => {
  const { url, requests } = await httpServer(reply());
  expect((await once({ upload: { url, file: '~/none' } })).run.message).toBe(
    `the file ${box.path('none')} does not exist`,
  );
  expect((await once({ upload: { url, file: box.home } })).run.message).toMatch(/not a plain file/);
  expect(requests).toEqual([]);
});

test('an early refusal is reported, and a server that stops reading times out', async () => {
  const server = await httpServer(reply('too big', { status: 413 }), { readBody: false });
  const refused = await once({ upload: { url: server.url, file: large() } });
  expect(refused.run).toMatchObject({ result: 'failed', message: expect.stringContaining('413') });
  expect(refused.log).toContain('too big');
  server.answer(() => undefined);
  const stalled = await once({ upload: { url: server.url, file: large(), stallTimeout: '300ms' } });
  expect(stalled.run).toMatchObject({
    result: 'retry',
    message: expect.stringContaining('took no data for 300 ms'),
  });
});

test('shows progress, and never completes a file that changed on the way', async () => {
  const server = await httpServer(() => undefined, { readBody: false });
  const name = await add({ upload: { url: server.url, file: large(), method: 'PUT' } });
  expect((await box.job(name, (job) => job.progress)).progress.text).toMatch(/ of 40 MB$/);
  fs.appendFileSync(box.path('large.bin'), 'more');
  const request = (await until(() => server.requests[0])).resume();
  expect((await afterRuns(name, 1)).run).toMatchObject({
    result: 'retry',
    message: expect.stringContaining('changed while'),
  });
  expect(request.complete).toBe(false);
});
