// Moves 2 GB down and up through `lull serve` and through the app, and reports the memory that each transfer adds.
// Linux only. Usage: npm run build && node bench/transfer.js [bytes]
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

const CLI = path.join(ROOT, 'dist', 'cli.js');
const BLOCK = randomBytes(1_000_000);
const SETTLE_MS = 3000;
const SAMPLE_MS = 100;

/** The number in a process's file, or 0 where the process has gone. */
function numberIn(pid, file, pattern) {
  try {
    return Number(pattern.exec(fs.readFileSync(`/proc/${pid}/${file}`, 'utf8'))[1]);
  } catch {
    return 0;
  }
}

/**
 * The anonymous and shared memory of a process and its descendants. Pages of program files are left out: their share
 * swings by 80 MB whenever another Electron starts or ends.
 */
function memoryOf(root) {
  const pids = fs.readdirSync('/proc').map(Number).filter(Boolean);
  const parents = pids.map((pid) => [pid, numberIn(pid, 'stat', /\) \S (\d+)/)]);
  const family = [root];
  for (const member of family) for (const [pid, parent] of parents) if (parent === member) family.push(pid);
  const sizes = family.flatMap((pid) =>
    [/^Pss_Anon:\s+(\d+)/m, /^Pss_Shmem:\s+(\d+)/m].map((line) => numberIn(pid, 'smaps_rollup', line)),
  );
  return sizes.reduce((sum, size) => sum + size * 1024, 0);
}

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
    const began = performance.now();
    await lull('apply', path.join(home, 'job.json'));
    const { output } = JSON.parse((await lull('wait', 'move', '--json')).stdout);
    if (job.upload && !(Number(output.body) >= output.bytes))
      throw new Error('the upload did not arrive whole');
    const seconds = Math.round((performance.now() - began) / 1000);
    return { idleMB: Math.round(idle / 1e6), addedMB: Math.round((peak - idle) / 1e6), seconds };
  } finally {
    clearInterval(sampler);
    await stop(owner);
  }
}

/** Gives a row for each owner and direction. */
export async function measure({ bytes = 2e9, onRow = () => undefined } = {}) {
  const blocks = Math.ceil(bytes / BLOCK.length);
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
      rows.push({ owner, work: Object.keys(job)[0], ...(await addedBy(job, command, folder, env)) });
      onRow(rows.at(-1));
    }
    return rows;
  } finally {
    await stop(screen);
    server.close().closeAllConnections();
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

if (process.argv[1] === import.meta.filename)
  await measure({ bytes: Number(process.argv[2] ?? 2e9), onRow: (row) => console.log(JSON.stringify(row)) });
