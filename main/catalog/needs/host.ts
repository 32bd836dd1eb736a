import { badInput } from '../../base/errors.js';
import { isLoopback } from '../../base/loopback.js';
import { type Need, RARE, yesOrNo } from './need.js';

const PORTS: Partial<Record<string, number>> = {
  'http:': 80,
  'ws:': 80,
  'https:': 443,
  'wss:': 443,
  'ssh:': 22,
  'sftp:': 22,
  'ftp:': 21,
  'smb:': 445,
  'nfs:': 2049,
  'rsync:': 873,
};

function hostOfUrl(text: string): string {
  if (!text.includes('://') || !URL.canParse(text)) return text.replace(/^(\S+) port (\d+)$/i, '$1:$2');
  const { hostname, port, protocol } = new URL(text);
  return port || PORTS[protocol] ? `${hostname}:${port || PORTS[protocol]}` : text;
}

function checkHost(text: string): void {
  const port = Number(/^(?:[^\s:/]+|\[[0-9a-f:.]+\]):(\d+)$/i.exec(text.trim())?.[1]);
  if (!(port >= 1 && port <= 65535)) throw badInput(`"${text}" must be a host and a port, like nas:22`);
}

export const hostNeed: Need<string, { hosts?: Record<string, boolean> }> = {
  schema: (f) => f.respelt(hostOfUrl, f.checked(checkHost)),
  signal: { target: (host) => host },
  judge: (host, _signals, probe) => [
    yesOrNo(probe),
    `${host} to answer`,
    probe ? 'reachable' : 'not reachable',
  ],
  guards: 'whether its host answers',
  lost: 'Its host stopped answering',
  usesNetwork: (host) => !isLoopback(`http://${host}`),
  input: {
    flag: { usage: '--host <host:port>', help: 'this host answers' },
    control: { type: 'text', label: 'Host answers', look: 'code', hint: 'A host and a port, like nas:22.' },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ hosts: f.mapOf(f.flag) }),
    probe: ({ hosts }, host, known, { online }) => online !== false && (hosts?.[host] ?? known ?? true),
  },
};
