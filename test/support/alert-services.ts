import { once } from 'node:events';
import net from 'node:net';
import { condaProgram } from '../../scripts/conda-programs.js';
import { httpServer, signedByAuthority } from './http-server.js';
import { start } from './processes.js';
import { until } from './until.js';

export const hasServices = Boolean(condaProgram('ntfy') && condaProgram('mailpit'));

const getText = async (url) => (await fetch(url)).text();

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const places = servers.map((server) => `127.0.0.1:${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return places;
}

/** A real ntfy and a real Mailpit, which are down until `start`. `withTls` needs the sandbox's `ca.pem` to be trusted. */
export async function servers(box, { withTls = false, mailpitFlags = [] } = {}) {
  const [ntfy, secureNtfy, smtp, mailpit] = await freePorts(4);
  if (withTls) signedByAuthority(box);
  const [cert, key] = [box.path('server.pem'), box.path('server.key')];
  const ntfyTls = withTls ? ['--listen-https', secureNtfy, '--cert-file', cert, '--key-file', key] : [];
  const smtpTls = withTls
    ? ['--smtp-tls-cert', cert, '--smtp-tls-key', key, '--smtp-require-tls']
    : ['--smtp-auth-allow-insecure'];
  const launch = (name, args) => {
    const server = start(condaProgram(name), args, { env: box.env });
    box.onClose(() => server.stop());
  };
  return {
    ntfy: withTls ? `https://${secureNtfy}/topic` : `http://${ntfy}/topic`,
    smtp,
    async start() {
      launch('ntfy', ['serve', '--listen-http', ntfy, '--config', box.write('ntfy.yml', ''), ...ntfyTls]);
      const accounts = [
        '--smtp-auth-file',
        box.write('accounts', 'me:p@ss/word#\nme@example.org:100%41/?#\n'),
        ...smtpTls,
        ...mailpitFlags,
      ];
      launch('mailpit', [
        '--smtp',
        smtp,
        '--listen',
        mailpit,
        '--disable-version-check',
        '--smtp-disable-rdns',
        ...accounts,
      ]);
      await until(() =>
        Promise.all([getText(`http://${ntfy}/v1/health`), getText(`http://${mailpit}/readyz`)]),
      );
    },
    pushes: async () =>
      (await getText(`http://${ntfy}/topic/json?poll=1`)).split('\n').filter(Boolean).map(JSON.parse),
    mails: async () => JSON.parse(await getText(`http://${mailpit}/api/v1/messages`)).messages.reverse(),
  };
}

/** Takes JSON, and answers with the status that `judge` gives. Keeps what it has accepted. */
export async function receiver(judge = () => 200) {
  const accepted = [];
  const server = await httpServer((request, reply) => {
    const json = JSON.parse(request.body);
    const status = judge(json);
    if (status < 300) accepted.push(json);
    reply.writeHead(status, status === 429 ? { 'retry-after': '1' } : {}).end();
  });
  return { url: `${server.url}/hook/T0KEN-of-the-hook`, accepted, requests: server.requests };
}
