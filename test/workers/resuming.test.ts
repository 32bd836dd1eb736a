import path from 'node:path';
import fs from 'node:fs';
import { randomBytes } from 'node:crypto';
import { FileStore } from '@tus/file-store';
import { Server } from '@tus/server';
import { describe, expect, test, vi } from 'vitest';
import { parseJob } from '../../main/jobs/parse.js';
import { pacing } from '../../main/workers/network/pace.js';
import { file, httpServer, reply } from '../support/http-server.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const content = randomBytes(3_000_000);

/** tus's own server, which keeps its uploads in the sandbox. */
async function tusServer(box) {
  const tus = new Server({ path: '/files', datastore: new FileStore({ directory: box.path('uploads') }) });
  const server = await httpServer((request, response) => tus.handle(request, response), { readBody: false });
  const files = () =>
    fs
      .readdirSync(box.path('uploads'))
      .filter((name) => !name.endsWith('.json'))
      .map((name) => box.path('uploads', name));
  box.write('big', content);
  return {
    ...server,
    files,
    upload: { url: `${server.url}/files`, file: '~/big', protocol: 'tus', limit: '1MB/s' },
    hasSome: () => until(() => fs.statSync(files()[0]).size > 300_000),
    offsets: () =>
      server.requests
        .filter(({ method }) => method === 'PATCH')
        .map(({ headers }) => Number(headers['upload-offset'])),
  };
}

describe('tus', () => {
  test.each([
    [
      'a lost network',
      async (box) => {
        await box.client.api.call('signals.set', { network: 'offline' });
        await box.job('up', ({ stopReason }) => stopReason === 'network');
        await box.client.api.call('signals.set', { network: 'unmetered' });
      },
    ],
    ['a dropped connection', (_box, tus) => tus.server.closeAllConnections()],
    ['a kill of Lull', (box) => box.server.stop('SIGKILL').then(() => box.serve())],
  ])('after %s the upload goes on where it was', async (_what, upset) => {
    const box = await served();
    const tus = await tusServer(box);
    await box.client.api.call('signals.set', { network: 'unmetered' });
    await box.client.enqueue({
      name: 'up',
      upload: { ...tus.upload, form: { note: 'é, b' } },
      needs: { network: 'any' },
    });
    await tus.hasSome();
    await upset(box, tus);
    expect((await box.client.wait('up')).output).toMatchObject({
      bytes: content.length,
      url: expect.stringContaining('/files/'),
    });
    expect(tus.files().map((file) => fs.readFileSync(file).equals(content))).toEqual([true]);
    expect(tus.offsets().at(-1)).toBeGreaterThan(300_000);
    expect(JSON.parse(fs.readFileSync(`${tus.files()[0]}.json`)).metadata).toEqual({
      filename: 'big',
      note: 'é, b',
    });
  });

  test.each([
    ['the file has changed', (box) => box.write('big', Buffer.from(content).reverse())],
    [
      'the server has forgotten it',
      (box) => fs.readdirSync(box.path('uploads')).forEach((name) => fs.rmSync(box.path('uploads', name))),
    ],
  ])('it starts over where %s', async (_what, change) => {
    const box = await served();
    const tus = await tusServer(box);
    await box.client.enqueue({ name: 'up', upload: tus.upload });
    await tus.hasSome();
    await box.server.stop();
    change(box);
    await box.serve();
    const { output } = await box.client.wait('up');
    expect(
      fs
        .readFileSync(box.path('uploads', path.basename(output.url)))
        .equals(fs.readFileSync(box.path('big'))),
    ).toBe(true);
    expect(tus.offsets()).toEqual([0, 0]);
  });

  test('a server that does not speak it is named', async () => {
    const [box, server] = [await served(), await httpServer(reply('fine'))];
    const job = await box.finish({
      name: 'up',
      upload: { url: server.url, file: box.write('a', 'a'), protocol: 'tus' },
    });
    expect(job.reason).toMatch(/does it speak tus/);
  });
});

describe('limit', () => {
  test('makes each chunk wait for its share of a second', async () => {
    const now = vi.spyOn(performance, 'now').mockReturnValue(0);
    const pace = pacing('1MB/s');
    const waits = [pace(500_000), pace(250_000)];
    now.mockReturnValue(60_000);
    waits.push(pace(1_000_000));
    now.mockRestore();
    expect(waits).toEqual([500, 750, 750]);
  });

  test('holds a download back', async () => {
    const [box, server] = [await served(), await httpServer(file(content))];
    await box.client.enqueue({ name: 'slow', download: { url: server.url, to: '~/slow', limit: '10kB/s' } });
    await box.job('slow', ({ progress }) => progress);
    expect((await box.finish({ name: 'quick', download: { url: server.url, to: '~/quick' } })).state).toBe(
      'succeeded',
    );
    expect((await box.client.get('slow')).progress.fraction).toBeLessThan(0.5);
  });

  test.each([
    ['8Mbit/s', 'in bits'],
    ['8Mb/s', 'in bits'],
    ['100', 'not a size'],
    ['5B/s', 'at least'],
  ])('%s is refused', (limit, cause) => {
    expect(() => parseJob({ name: 'a', download: { url: 'http://a.test', to: 'a', limit } })).toThrow(cause);
  });
});
