import { badInput } from '../../base/errors.js';
import { isLoopback } from '../../base/loopback.js';
import { type Need, RARE, yesOrNo } from './need.js';

function checkHost(text: string): void {
  const port = Number(/^(?:[^\s:/]+|\[[0-9a-f:.]+\]):(\d+)$/i.exec(text.trim())?.[1]);
  if (!(port >= 1 && port <= 65535)) throw badInput(`"${text}" must be a host and a port, like nas:22`);
}

export const hostNeed: Need<string, { hosts?: Record<string, boolean> }> = {
  schema: (f) => f.checked(checkHost),
  signal: { target: (host) => host },
  judge: (host, _signals, probe) => [
    yesOrNo(probe),
    `${host} to answer`,
    probe ? 'reachable' : 'not reachable',
  ],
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
