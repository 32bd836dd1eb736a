// Moves 2 GB down and up through `lull serve` and through the app, and reports the memory that each transfer adds.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { helpers, inSandbox, onDesktop, pssOf } from './support.js';

const BLOCK = randomBytes(1_000_000);
const BLOCKS = 2000;
const SETTLE_MS = 3000;
const SAMPLE_MS = 100;

/** Anonymous and shared memory, in MB. The share of program files swings by 80 MB whenever another Electron starts. */
const memoryOf = (root) => pssOf(root, ['Pss_Anon', 'Pss_Shmem']);

/** Serves 2 GB to a GET, and answers anything else with the size of its body. It is also the proxy. */
async function startServer() {
  const server = http.createServer(async (request, response) => {
    if (request.method !== 'GET') {
      let size = 0;
      return request
        .on('data', (chunk) => (size += chunk.length))
        .on('end', () => response.end(String(size)));
    }
    if (!request.url.endsWith('/file')) return response.writeHead(404).end();
    response.writeHead(200, { 'content-length': BLOCKS * BLOCK.length });
    for (let sent = 0; sent < BLOCKS; sent++) if (!response.write(BLOCK)) await once(response, 'drain');
    response.end();
  });
  server.requestTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** Runs one job in a fresh owner, so that the figure includes loading the code for it. */
async function addedBy(job, box, pid) {
  await delay(SETTLE_MS);
  const idle = memoryOf(pid);
  let peak = idle;
  const sampler = setInterval(() => (peak = Math.max(peak, memoryOf(pid))), SAMPLE_MS);
  await box.client.enqueue({ name: 'move', notify: 'never', retry: 0, ...job });
  const { state, reason, output } = await box.client.wait('move').finally(() => clearInterval(sampler));
  if (state !== 'succeeded') throw new Error(reason);
  if (job.upload && !(Number(output.body) >= output.bytes))
    throw new Error('the upload did not arrive whole');
  return peak - idle;
}

async function startApp(box, env = {}) {
  Object.assign(box.env, env);
  const app = await helpers.startApp(box);
  await helpers.appIsUp(box);
  return app;
}

/** Gives a row for each owner and direction. */
async function transfers(desktop, files) {
  const hash = createHash('sha256');
  for (let block = 0; block < BLOCKS; block++) hash.update(BLOCK);
  const server = await startServer();
  files.onClose(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const file = files.path('moved.bin');
  const download = { download: { url: `${url}/file`, to: file, sha256: hash.digest('hex') } };
  const upload = { upload: { url, file } };
  const owners = {
    serve: (box) => box.serve(),
    app: startApp,
    'app, through a proxy': (box) => startApp(box, { http_proxy: url, no_proxy: '<-loopback>' }),
  };
  const rows = [];
  for (const [owner, job] of [
    ['serve', download],
    ['serve', upload],
    ['app', download],
    ['app', upload],
    ['app, through a proxy', upload],
  ]) {
    rows.push({
      work: `Memory added by a 2 GB ${Object.keys(job)[0]}, ${owner}`,
      lull: await inSandbox(desktop, async (box) => addedBy(job, box, (await owners[owner](box)).pid)),
      beside: 'the limit',
      peer: 100,
      unit: 'MB',
      atMost: 1,
    });
  }
  return rows;
}

export const measure = () => onDesktop((desktop) => inSandbox(null, (files) => transfers(desktop, files)));
