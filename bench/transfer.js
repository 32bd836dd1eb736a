// Moves 2 GB down and up through `lull serve` and through the app, and reports the memory that each transfer adds.
import { execFile, spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ROOT, electronRuntime } from '../scripts/electron-runtime.js';
import { pssOf } from './support.js';

const CLI = path.join(ROOT, 'dist', 'cli.js');
const BLOCK = randomBytes(1_000_000);
const SETTLE_MS = 3000;
const SAMPLE_MS = 100;

/** Anonymous and shared memory, in bytes. The share of program files swings by 80 MB whenever another Electron starts. */
const memoryOf = (root) => pssOf(root, ['Pss_Anon', 'Pss_Shmem']) * 1e6;

/** Serves `blocks` MB to a GET, and answers anything else with the size of its body. It is also the proxy. */
async function startServer(blocks) {
  const server = http.createServer(async (request, response) => {
    if (request.method !== 'GET') {
      let size = 0;
      return request
        .on('data', (chunk) => (size += chunk.length))
        .on('end', () => response.end(String(size)));
    }
    if (!request.url.endsWith('/file')) return response.writeHead(404).end();
    response.writeHead(200, { 'content-length': blocks * BLOCK.length });
    for (let sent = 0; sent < blocks; sent++) if (!response.write(BLOCK)) await once(response, 'drain');
    response.end();
  });
  server.requestTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

async function stop(child) {
  if (child.exitCode === null && child.kill()) await once(child, 'exit');
}

/** Runs one job in a fresh owner, so that the figure includes loading the code for it. */
async function addedBy(job, [file, ...args], folder, extraEnv) {
  const home = fs.mkdtempSync(path.join(folder, 'home-'));
  const noBus = `unix:path=${home}/no-bus`;
  const env = {
    ...process.env,
    HOME: home,
    LULL_HOME: home,
    DBUS_SESSION_BUS_ADDRESS: noBus,
    DBUS_SYSTEM_BUS_ADDRESS: noBus,
    ...extraEnv,
  };
  const lull = (...words) => promisify(execFile)(process.execPath, [CLI, ...words], { env });
  const owner = spawn(file, args, { env, stdio: 'ignore' });
  let sampler;
  try {
    while (!fs.existsSync(path.join(home, 'lull.sock'))) {
      if (owner.exitCode !== null) throw new Error(`${file} ended before it was up`);
      await delay(50);
    }
    await delay(SETTLE_MS);
    const idle = memoryOf(owner.pid);
    let peak = idle;
    sampler = setInterval(() => (peak = Math.max(peak, memoryOf(owner.pid))), SAMPLE_MS);
    fs.writeFileSync(
      path.join(home, 'job.json'),
      JSON.stringify({ jobs: [{ name: 'move', notify: 'never', retry: 0, ...job }] }),
    );
    await lull('apply', path.join(home, 'job.json'));
    const { output } = JSON.parse((await lull('wait', 'move', '--json')).stdout);
    if (job.upload && !(Number(output.body) >= output.bytes))
      throw new Error('the upload did not arrive whole');
    return (peak - idle) / 1e6;
  } finally {
    clearInterval(sampler);
    await stop(owner);
  }
}

/** Gives a row for each owner and direction. */
export async function measure() {
  const blocks = Math.ceil(2e9 / BLOCK.length);
  const hash = createHash('sha256');
  for (let block = 0; block < blocks; block++) hash.update(BLOCK);
  const { binary, args } = await electronRuntime();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-bench-'));
  const server = await startServer(blocks);
  const screen = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  try {
    const DISPLAY = `:${parseInt((await once(screen.stdout, 'data'))[0])}`;
    const url = `http://127.0.0.1:${server.address().port}`;
    const file = path.join(folder, 'moved.bin');
    const download = { download: { url: `${url}/file`, to: file, sha256: hash.digest('hex') } };
    const upload = { upload: { url, file } };
    const [serve, app] = [
      [process.execPath, CLI, 'serve'],
      [binary, ...args, '--hidden'],
    ];
    const rows = [];
    for (const [owner, job, command, env] of [
      ['serve', download, serve],
      ['serve', upload, serve],
      ['app', download, app, { DISPLAY }],
      ['app', upload, app, { DISPLAY }],
      ['app, through a proxy', upload, app, { DISPLAY, http_proxy: url, no_proxy: '<-loopback>' }],
    ]) {
      const work = `Memory added by a 2 GB ${Object.keys(job)[0]}, ${owner}`;
      rows.push({
        work,
        lull: await addedBy(job, command, folder, env),
        beside: 'the limit',
        peer: 100,
        unit: 'MB',
        atMost: 1,
      });
    }
    return rows;
  } finally {
    await stop(screen);
    server.close().closeAllConnections();
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
