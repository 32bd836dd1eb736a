import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { PartialFile } from '../../main/kinds/download/worker/partial-file.js';
import { versionOf } from '../../main/kinds/download/worker/ranges.js';
import { file, httpServer, reply } from '../support/http-server.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { testLabelledDownloads } from './labelled-downloads.js';
import { jobsIn, sharedLull } from './network-jobs.js';

const { box, add, afterRuns, once, polled, poll, runNow } = sharedLull();
const [content, other] = [randomBytes(300_000), randomBytes(300_000)];
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const STALLING = { upTo: 100_000, then: 'stall' };

function target(home = box) {
  const folder = fs.mkdtempSync(home.path('download-'));
  const to = `${folder}/file.bin`;
  const files = () => fs.readdirSync(folder);
  return {
    to,
    files,
    holds: (bytes) => expect([files(), sha256(fs.readFileSync(to))]).toEqual([['file.bin'], sha256(bytes)]),
    hasPart: () =>
      until(() =>
        files().some(
          (name) => name.endsWith('.part') && fs.statSync(`${folder}/${name}`).size === STALLING.upTo,
        ),
      ),
  };
}

/** Stops a download a third of the way in, by a lost need, and lets it go on against `next`. */
async function interrupted(first, next, more = {}) {
  const server = await httpServer(file(content, { ...first, ...STALLING }));
  const place = target();
  await box.client.api.call('signals.set', { power: 'ac' });
  const name = await add({ download: { url: server.url, to: place.to, ...more }, needs: { power: 'ac' } });
  await place.hasPart();
  await box.client.api.call('signals.set', { power: 'battery' });
  expect((await afterRuns(name, 1)).run.result).toBe('stopped');
  expect(fs.existsSync(place.to)).toBe(false);
  server.answer(next);
  await box.client.api.call('signals.set', { power: 'ac' });
  return {
    ...place,
    job: await afterRuns(name, 2),
    ranges: server.requests.map(({ headers }) => headers.range),
    server,
  };
}

test('saves a file in a new folder, checks it and counts its bytes as metered', async () => {
  const server = await httpServer(file(content));
  await box.client.api.call('signals.set', { network: 'metered' });
  const job = await once({
    download: { url: server.url, to: '~/new/folder/a.bin', sha256: sha256(content) },
  });
  await box.client.api.call('signals.set', { network: null });
  expect(job.output).toEqual({ file: box.path('new/folder/a.bin'), bytes: 300_000, changed: true });
  expect(fs.readFileSync(job.output.file).equals(content)).toBe(true);
  expect([Math.floor(job.bytes.metered / 1000), job.bytes.unmetered]).toEqual([300, 0]);
});

test('resumes after a lost need, with Range and If-Range', async () => {
  const { holds, ranges, server, job } = await interrupted({}, file(content));
  holds(content);
  expect(ranges).toEqual([undefined, 'bytes=100000-']);
  expect(server.requests[1].headers['if-range']).toBe('"v1"');
  expect(job.bytes.unmetered).toBeLessThan(302_000);
});

test.each([
  ['the file has changed', {}, other, { etag: '"v2"' }],
  ['ranges are not offered', {}, content, { ranges: false }],
  ['the server ignores If-Range', {}, other, { etag: '"v2"', ifRange: false }],
  ['the file has shrunk', {}, other.subarray(0, 10), { ifRange: false }],
  ['there is no validator', { etag: null }, other, { etag: null }],
  ['the validator is weak', { etag: 'W/"v1"' }, other, { etag: 'W/"v1"' }],
])('starts over when %s', async (_why, first, next, options) => {
  (await interrupted(first, file(next, options))).holds(next);
});

test('with only a checksum it resumes, and starts over if the pieces do not fit', async () => {
  const { holds, ranges } = await interrupted({ etag: null }, file(other, { etag: null }), {
    sha256: sha256(other),
  });
  holds(other);
  expect(ranges).toEqual([undefined, 'bytes=100000-', undefined]);
});

test('takes a range that comes in parts', async () => {
  const { holds, ranges } = await interrupted({}, (request, response) => {
    const start = parseInt(request.headers.range.slice(6));
    const headers = { status: 206, etag: '"v1"', 'content-range': `bytes ${start}-${start + 99_999}/300000` };
    reply(content.subarray(start, start + 100_000), headers)(request, response);
  });
  holds(content);
  expect(ranges).toEqual([undefined, 'bytes=100000-', 'bytes=200000-']);
});

test('goes on within one run after a dropped connection', async () => {
  const server = await httpServer(file(content, STALLING));
  const { to, holds, hasPart } = target();
  const name = await add({ download: { url: server.url, to } });
  await hasPart();
  server.answer(file(content));
  server.requests[0].socket.destroy();
  expect((await afterRuns(name, 1)).run.result).toBe('succeeded');
  holds(content);
  expect(server.requests[1].headers.range).toBe('bytes=100000-');
});

test('resumes after a crash', async () => {
  const own = await served();
  const server = await httpServer(file(content, STALLING));
  const { to, holds, hasPart } = target(own);
  const name = await jobsIn(own).add({ download: { url: server.url, to } });
  await hasPart();
  await own.server.stop('SIGKILL');
  server.answer(file(content));
  await own.serve();
  await own.job(name, ({ state }) => state === 'succeeded');
  holds(content);
  expect(server.requests[1].headers.range).toBe('bytes=100000-');
});

test('removing a job that waits to resume removes its part', async () => {
  const own = await served();
  const server = await httpServer(file(content, STALLING));
  const { to, files, hasPart } = target(own);
  const name = await jobsIn(own).add({ download: { url: server.url, to } });
  await hasPart();
  await own.server.stop();
  expect(files()).toEqual([expect.stringMatching(/\.part$/)]);
  await own.lull('rm', name);
  expect(files()).toEqual([]);
});

test('after a reboot it trusts only the bytes that were synced', async () => {
  const memory = { source: 'a', validator: '"v1"', total: 100, synced: 4, bootedAt: 0 };
  const partial = await PartialFile.open(box.write('cut.part', '0123456789'), 'a', { recall: () => memory });
  expect(partial.size).toBe(4);
  await partial.close({ keep: false });
});

test('shows progress, and a cancel leaves nothing behind', async () => {
  const server = await httpServer(file(content, STALLING));
  const { to, files } = target();
  const name = await add({ download: { url: server.url, to } });
  const { progress } = await box.job(name, (job) => job.progress);
  expect(progress.text).toMatch(/ of 300 kB$/);
  expect(progress.fraction).toBeGreaterThan(0);
  await box.client.cancel(name);
  await afterRuns(name, 1);
  expect(files()).toEqual([]);
});

test.each([
  ['a wrong checksum', file(content), { sha256: sha256(other) }, /SHA-256 is [0-9a-f]{64}, not/],
  ['an error page', reply('gone', { status: 404 }), {}, /404/],
  ['a file past maxSize', file(content), { maxSize: '1kB' }, /larger than 1 kB/],
  [
    'a bomb',
    reply(gzipSync(Buffer.alloc(9e6)), { 'content-encoding': 'gzip' }),
    { maxSize: '1MB' },
    /once unpacked/,
  ],
])('%s leaves the old file as it was', async (_what, handler, more, message) => {
  const server = await httpServer(handler);
  const { to, holds } = target();
  fs.writeFileSync(to, 'old');
  const { run } = await once({ download: { url: server.url, to, ...more } });
  expect(run).toMatchObject({ result: 'failed', message: expect.stringMatching(message) });
  holds('old');
});

testLabelledDownloads(() => ({ box, once }));

test('a file that takes the place of a download, also while it is fetched, is kept too', async () => {
  const server = await httpServer(file(content));
  const { to, files } = target();
  const name = await polled({ download: { url: server.url, to } });
  await poll(name);
  fs.writeFileSync(to, 'mine');
  await poll(name);
  server.answer((...exchange) => {
    fs.writeFileSync(to, 'mine too');
    return file(other, { etag: '"v2"' })(...exchange);
  });
  await poll(name);
  expect(files().map((one) => sha256(fs.readFileSync(to.replace('file.bin', one))))).toEqual(
    [other, 'mine', 'mine too'].map(sha256),
  );
});

test('a file that the job has not written is kept beside the download, and its own is replaced', async () => {
  const server = await httpServer(file(content));
  const { to, files } = target();
  fs.writeFileSync(to, 'mine');
  fs.writeFileSync(`${to}.before-lull`, 'mine too');
  const name = await polled({ download: { url: server.url, to } });
  expect((await poll(name)).run.message).toContain('the file that was there is now file.bin.before-lull-2');
  // A failure in between must not make the job forget its file.
  server.answer(file(other, { etag: null, upTo: 1000 }));
  expect((await poll(name)).run.result).toBe('failed');
  server.answer(file(other, { etag: '"v2"' }));
  await poll(name);
  await once({ download: { url: server.url, to } });
  expect(files().map((one) => sha256(fs.readFileSync(to.replace('file.bin', one))))).toEqual(
    [other, 'mine too', 'mine'].map(sha256),
  );
});

test('a target that cannot be written is named', async () => {
  const { url } = await httpServer(file(content));
  expect((await once({ download: { url, to: box.home } })).run.message).toMatch(
    /must name a file.*is a folder/,
  );
  const under = `${box.write('plain', '')}/a.bin`;
  expect((await once({ download: { url, to: under } })).run.message).toContain(`cannot write ${under}`);
});

test('a repeat fetches only what has changed here or there, and keeps permissions', async () => {
  const server = await httpServer(file(content));
  const { to, holds } = target();
  const name = await polled({ download: { url: server.url, to } });
  await poll(name);
  expect((await poll(name)).output.changed).toBe(false);
  expect((await poll(name)).output.changed).toBe(false);
  holds(content);
  expect((await runNow(name)).output.changed).toBe(true);
  fs.writeFileSync(to, 'edited');
  fs.chmodSync(to, 0o700);
  await poll(name);
  expect(fs.readFileSync(`${to}.before-lull`, 'utf8')).toBe('edited');
  fs.rmSync(`${to}.before-lull`);
  holds(content);
  expect(fs.statSync(to).mode & 0o777).toBe(0o700);
});

const tail = content.subarray(100_000);
const piece = (start, end, total = 300_000) => ({ 'content-range': `bytes ${start}-${end - 1}/${total}` });
/** Answers a range in one odd way, and any other request with the whole of `whole`. */
const odd =
  (answer, whole = content) =>
  (request, response) =>
    (request.headers.range ? answer : file(whole))(request, response);
const sized = (body, headers) => reply(body, { etag: '"v1"', 'content-length': body.length, ...headers });

test.each([
  ['the tail and its range, as 200', sized(tail, piece(100_000, 300_000)), true],
  ['a range of an unknown whole', sized(tail, { status: 206, ...piece(100_000, 300_000, '*') }), true],
  ['the bare tail, as 200', sized(tail)],
  ['the bare tail with no length, as 200', reply(tail, { etag: '"v1"' })],
  [
    'the whole file under the range that was asked for',
    sized(content, { status: 206, ...piece(100_000, 300_000) }),
  ],
  ['the same as 200', sized(content, piece(100_000, 300_000))],
  [
    'a range that begins elsewhere',
    sized(content.subarray(90_000), { status: 206, ...piece(90_000, 300_000) }),
  ],
  ['206 with no range', sized(tail, { status: 206 })],
  [
    'a range of another length of file',
    sized(other.subarray(100_001), { status: 206, ...piece(100_000, 299_999, 299_999) }),
  ],
  [
    'a range with a weak ETag of another version',
    sized(other.subarray(100_000), { status: 206, ...piece(100_000, 300_000), etag: 'W/"v2"' }),
  ],
  ['a range with no ETag', reply(other.subarray(100_000), { status: 206, ...piece(100_000, 300_000) })],
  ['204', reply('', { status: 204 })],
])('a resume that is answered with %s still gives the file', async (_what, answer, resumes) => {
  const { holds, ranges } = await interrupted({}, odd(answer));
  holds(content);
  expect(ranges).toEqual([undefined, 'bytes=100000-', ...(resumes ? [] : [undefined])]);
});

test('a range that is longer than it says is thrown away with all before it', async () => {
  const answer = reply(content, { status: 206, etag: '"v1"', ...piece(100_000, 300_000) });
  const { job, files } = await interrupted({}, odd(answer));
  expect([job.run.result, job.run.message, files()]).toEqual([
    'retry',
    expect.stringContaining('more than it announced'),
    [],
  ]);
  await box.client.api.call('jobs.cancel', { ids: [job.id] });
});

test('a piece that comes unasked is not saved as the file', async () => {
  const { url } = await httpServer(sized(tail, piece(100_000, 300_000)));
  const { to, files } = target();
  const { run } = await once({ download: { url, to }, retry: 0 });
  expect([run.result, run.message, files()]).toEqual(['failed', expect.stringContaining('only a part'), []]);
});

const [EARLIER, LATER] = ['Mon, 02 Mar 2026 08:00:00 GMT', 'Mon, 02 Mar 2026 08:00:01 GMT'];
test.each([
  ['an old date', { 'last-modified': EARLIER, date: LATER }, EARLIER],
  ['a date of this very second', { 'last-modified': EARLIER, date: EARLIER }, null],
  ['a date beside a weak ETag', { 'last-modified': EARLIER, date: LATER, etag: 'W/"a"' }, null],
])('%s as If-Range', (_what, headers, validator) => {
  expect(versionOf({ headers: new Headers(headers) }).validator).toBe(validator);
});
