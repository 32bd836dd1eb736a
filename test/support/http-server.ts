import { execFileSync } from 'node:child_process';
import http from 'node:http';
import https from 'node:https';
import { onTestFinished } from 'vitest';

/**
 * A server on loopback for the current test. `handler` gets each request, with its whole `body`, and the response;
 * it can be replaced through `answer`. With `readBody: false` the handler reads the request itself. `tls` is `{key, cert}`.
 */
export async function httpServer(handler, { readBody = true, tls } = {}) {
  const requests = [];
  const server = (tls ? https : http).createServer({ ...tls }, async (request, response) => {
    if (readBody) {
      request.body = await request.toArray().then(Buffer.concat, () => undefined);
      if (!request.body) return;
    }
    requests.push(request);
    handler(request, response);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(close);
  const { port } = server.address();
  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`,
    port,
    server,
    requests,
    close,
    answer: (next) => (handler = next),
  };
}

/** A handler that always gives this reply. An object is sent as JSON. */
export const reply =
  (body = '', { status = 200, ...headers } = {}) =>
  (_request, response) => {
    const isData = typeof body === 'object' && !Buffer.isBuffer(body);
    response.writeHead(status, { ...(isData && { 'content-type': 'application/json' }), ...headers });
    response.end(isData ? JSON.stringify(body) : body);
  };

/** A handler that serves `content` with ranges. It sends up to the byte `upTo`, and then drops or stalls. */
export const file =
  (content, { etag = '"v1"', ranges = true, ifRange = true, upTo = Infinity, then = 'drop' } = {}) =>
  ({ headers }, response) => {
    if (etag && headers['if-none-match'] === etag) return response.writeHead(304).end();
    const isCurrent = !ifRange || (headers['if-range'] ?? etag) === etag;
    const start = ranges && isCurrent ? Number(/^bytes=(\d+)-$/.exec(headers.range)?.[1] ?? 0) : 0;
    if (start && start >= content.length) return response.writeHead(416).end();
    response.writeHead(start ? 206 : 200, {
      'content-length': content.length - start,
      ...(etag && { etag }),
      ...(start && { 'content-range': `bytes ${start}-${content.length - 1}/${content.length}` }),
    });
    if (upTo >= content.length) return response.end(content.subarray(start));
    response.write(content.subarray(start, upTo), () => then === 'drop' && response.socket.end());
  };

export const rss = (...titles) =>
  `<?xml version="1.0"?><rss version="2.0"><channel><title>News</title>${titles
    .map((title) => `<item><guid>id-${title}</guid><title>${title}</title><link>/${title}</link></item>`)
    .join('')}</channel></rss>`;

/** A certificate for loopback that nobody has signed. */
export function selfSigned() {
  const options =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -days 2 -subj /CN=test';
  const args = ['req', ...options.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'];
  const [key, cert] = execFileSync('openssl', args, { encoding: 'utf8', stdio: 'pipe' }).split(
    /(?=-----BEGIN CERT)/,
  );
  return { key, cert };
}

/** A test authority in the sandbox's `ca.pem`. Gives the key and certificate of a loopback server that it has signed. */
export function signedByAuthority(box) {
  const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd: box.home, stdio: 'pipe' });
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2';
  openssl(`${request} -keyout ca.key -out ca.pem -subj /CN=authority`);
  openssl(
    `${request} -keyout server.key -out server.pem -subj /CN=server -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE`,
  );
  return { key: box.read('server.key'), cert: box.read('server.pem') };
}

export async function freePort() {
  const probe = http.createServer();
  await new Promise((resolve) => probe.listen(0, '127.0.0.1', resolve));
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}
