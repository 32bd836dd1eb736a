import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { file, httpServer } from '../support/http-server.js';

const plain = randomBytes(300_000);
const archive = gzipSync(plain);
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

const labelled =
  (content, headers = {}, options = {}) =>
  (request, response) => {
    for (const [name, value] of Object.entries({ 'content-encoding': 'gzip', ...headers }))
      response.setHeader(name, value);
    file(content, options)(request, response);
  };

/** Downloads with a Content-Encoding, on either transport. `lull` gives the helpers of `jobsIn`. */
export function testLabelledDownloads(lull) {
  async function download(handler, { path = '/get', name = 'file', ...more } = {}) {
    const server = await httpServer(handler);
    const to = `${fs.mkdtempSync(lull().box.path('labelled-'))}/${name}`;
    const { run, log } = await lull().once({ download: { url: server.url + path, to, ...more }, retry: 0 });
    return { run, log, saved: fs.existsSync(to) ? sha256(fs.readFileSync(to)) : run.message };
  }
  const TGZ = { path: '/a.tar.gz?v=1' };
  const OFFERED = { 'content-disposition': 'attachment; filename="a.tar.gz"' };

  test.each([
    ['its address', labelled(archive), TGZ],
    ['its target', labelled(archive, { 'content-encoding': 'x-gzip' }), { name: 'a.tgz' }],
    ['its type', labelled(archive, { 'content-type': 'application/gzip' }), {}],
    ['the name that it is offered by', labelled(archive, OFFERED), {}],
    ['its checksum alone', labelled(archive), { sha256: sha256(archive) }],
    [
      'its address, with gzip asked for',
      labelled(archive),
      { ...TGZ, headers: { 'Accept-Encoding': 'gzip' } },
    ],
    ['its address, and packed again', labelled(gzipSync(archive)), TGZ],
    [
      'its address, and packed again in another way',
      labelled(brotliCompressSync(archive), { 'content-encoding': 'gzip, br' }),
      TGZ,
    ],
  ])('an archive known by %s is saved as it was published', async (_what, handler, more) => {
    expect((await download(handler, more)).saved).toBe(sha256(archive));
  });

  test('a plain file that the server has compressed unasked is unpacked', async () => {
    expect((await download(labelled(archive), { name: 'a.csv' })).saved).toBe(sha256(plain));
    expect((await download(labelled(plain), { name: 'a.csv' })).saved).toMatch(/data that is damaged/);
    expect((await download(labelled(plain, { 'content-encoding': 'zstd' }))).saved).toMatch(/with zstd/);
  });

  test('a checksum that fits neither reading fails', async () => {
    const { saved } = await download(labelled(archive), { ...TGZ, sha256: sha256('other') });
    expect(saved).toContain(`SHA-256 is ${sha256(archive)}`);
  });

  test('a labelled archive resumes, and a file that is unpacked starts over', async () => {
    const dropping = (request, response) =>
      labelled(archive, {}, request.headers.range ? {} : { upTo: 100_000 })(request, response);
    const { saved, log } = await download(dropping, TGZ);
    expect([saved, log]).toEqual([sha256(archive), expect.stringContaining('Resuming at')]);
    const unpacked = await download(dropping, { name: 'a.csv' });
    expect([unpacked.saved, unpacked.log.includes('Resuming')]).toEqual([
      expect.stringContaining('dropped the connection'),
      false,
    ]);
  });
}
