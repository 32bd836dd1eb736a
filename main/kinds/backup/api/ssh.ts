import { type Finished, attempt } from '../../../platform/exec.js';
import type { KindParts } from '../../../api/kind.js';
import type { BackupTool } from '../places.js';
import { type SshLogin, schemeOf } from '../servers.js';

/* What Lull asks ssh itself, so that the user's own settings for a server count. */

export const wordsFor = ({ host, user, port }: SshLogin): string[] => [
  ...(port ? ['-p', port] : []),
  ...(user ? ['-l', user] : []),
  ...['--', host],
];

async function ask({ platform }: KindParts, words: string[]): Promise<Finished> {
  return attempt(words, undefined, await (await platform.processes()).environment());
}

/** The login as ssh would make it. Another computer lacks this one's short names, and may have another user's name. */
export async function spelledOut(
  parts: KindParts,
  login: SshLogin,
): Promise<SshLogin & { hostKeys?: string[] }> {
  const { code, stdout } = await ask(parts, ['ssh', '-G', ...wordsFor(login)]);
  if (code !== 0) return login;
  const setting = (name: string) => new RegExp(`^${name} (.+?)\\r?$`, 'm').exec(stdout)?.[1];
  const host = setting('hostname') ?? login.host;
  const port = setting('port') === '22' ? undefined : setting('port');
  const file = setting('userknownhostsfile')?.split(' ')[0];
  const known = await ask(parts, [
    'ssh-keygen',
    '-l',
    '-F',
    port ? `[${host}]:${port}` : host,
    ...(file ? ['-f', file] : []),
  ]);
  // ssh asks a server for this type first.
  const isFirst = (line: string) => Number(line.includes('ED25519'));
  const lines = known.stdout.split('\n').sort((one, other) => isFirst(other) - isFirst(one));
  const hostKeys = lines.flatMap((line) => /SHA256:\S+/.exec(line)?.[0] ?? []);
  return { ...login, host, port, user: setting('user'), hostKeys };
}

/** `place` with that login in place of its own. */
export function withLogin(place: string, tool: BackupTool, { host, user, port, folder }: SshLogin): string {
  const server = `${user ? `${user}@` : ''}${host.includes(':') ? `[${host}]` : host}`;
  const authority = port ? `${server}:${port}` : server;
  if (/^\w+:\/\//.test(place)) return `${schemeOf(place)}://${authority}/${folder}`;
  if (!port && !host.includes(':')) return `${tool === 'restic' ? 'sftp:' : ''}${server}:${folder}`;
  if (tool === 'restic') return `sftp://${authority}/${folder}`;
  return `ssh://${authority}${folder.startsWith('/') ? '' : '/./'}${folder}`;
}
