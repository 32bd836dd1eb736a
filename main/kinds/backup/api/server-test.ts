import type { KindParts } from '../../../api/kind.js';
import { LullError } from '../../../base/errors.js';
import { packagePath } from '../../../base/paths.js';
import { MINUTE } from '../../../base/units.js';
import { WorkFailure } from '../../../catalog/problems.js';
import {
  type ToolVerdict,
  ACCESS_REFUSED,
  CHANGED_HOST,
  NO_REPOSITORY,
  SSH_MESSAGES,
  UNKNOWN_HOST,
  UNREACHABLE,
  WRONG_PASSWORD,
  verdict,
} from '../../../catalog/tools/tool.js';
import { failureOfVerdict } from '../../../workers/process/exit.js';
import { runProcess } from '../../../workers/process/process.js';
import type { Server, ServerTest } from '../contract/views.js';
import { SSH_HOST_KEY, SSH_PASSWORD, askpassIn } from '../places.js';
import { type SshLogin, hostOf, schemeOf, sshLoginOf } from '../servers.js';
import type { BackupReader } from '../worker/reader.js';
import { ToolFailure, failedWith } from '../worker/tool-runner.js';
import { withReader } from './open.js';
import { wordsFor } from './ssh.js';

/* Tries the way to a server, and says what is wrong with it. It writes nothing there. */

export const NO_BUCKET = verdict('fatal', 'no-bucket', 'the bucket does not exist');

const refusal = (cause: ToolVerdict, message: string) => new WorkFailure(message, failureOfVerdict(cause));

/** It asks about a host key whatever the user's settings say, and the answer is yes only for the confirmed one. */
const SSH_OPTIONS = [
  'StrictHostKeyChecking=ask',
  'BatchMode=no',
  'ConnectTimeout=15',
  'NumberOfPasswordPrompts=1',
  'ControlPath=none',
];

function refusalOfSsh(
  cause: ToolVerdict | undefined,
  said: string,
  { host, user }: SshLogin,
  env: Server['env'],
): LullError {
  if (cause === UNREACHABLE)
    return refusal(
      cause,
      `${host} cannot be reached; is this computer online, and the address right? (${said})`,
    );
  if (cause === CHANGED_HOST)
    return refusal(
      cause,
      `${host} has another host key than before. If you know why, remove the old one with "ssh-keygen -R"`,
    );
  const way = env[SSH_PASSWORD] ? 'this password' : 'your ssh keys';
  if (cause === ACCESS_REFUSED)
    return refusal(cause, `${host} refuses ${way}${user ? ` for the user ${user}` : ''}`);
  return new LullError('failed', `ssh cannot open SFTP on ${host}: ${said}`);
}

async function testLogin(
  parts: KindParts,
  login: SshLogin,
  { place, env }: Server,
  token: string | undefined,
) {
  const processes = await parts.platform.processes();
  const what = schemeOf(place) === 'sftp' ? ['-s', ...wordsFor(login), 'sftp'] : [...wordsFor(login), 'true'];
  const words = ['ssh', '-v', ...SSH_OPTIONS.flatMap((option) => ['-o', option]), ...what];
  return parts.engine.operations.perform({ job: 'a server', token, timeoutMs: MINUTE }, async (task) => {
    let output = '';
    const { code } = await runProcess(
      { paths: parts.paths, processes },
      task,
      processes.launchOf(words, undefined, {}),
      {
        env: { ...env, ...askpassIn(packagePath('resources')) },
        onOutput: (chunk) => void (output = (output + chunk.toString()).slice(-100_000)),
      },
    );
    task.signal.throwIfAborted();
    const hostKey = [...output.matchAll(/Server host key: \S+ (SHA256:\S+)/g)].at(-1)?.[1] ?? null;
    const cause = SSH_MESSAGES.find(([pattern]) => pattern.test(output))?.[1];
    const confirmed = env[SSH_HOST_KEY];
    if (confirmed && hostKey && confirmed !== hostKey)
      throw refusal(CHANGED_HOST, `the host key of ${login.host} is ${hostKey}, and not ${confirmed}`);
    if (code === 0 || (cause === UNKNOWN_HOST && hostKey))
      return { value: { hostKey, isHostKeyNew: code !== 0 } };
    const said = output.split(/[\r\n]+/).findLast((line) => line && !line.startsWith('debug')) ?? '';
    throw refusalOfSsh(cause, said.replace(/^ssh: /, ''), login, env);
  });
}

/** A wrong password is enough to tell that a repository is there. */
async function hasRepository({ parts: { archive, place } }: BackupReader): Promise<boolean> {
  try {
    await archive.snapshots();
    return true;
  } catch (error) {
    if (failedWith(error, WRONG_PASSWORD)) return true;
    const server = hostOf(place) ?? 'the server';
    if (error instanceof ToolFailure && /bucket does not exist|NoSuchBucket/i.test(error.output))
      throw refusal(NO_BUCKET, `${server} has no bucket of that name; make it there first`);
    if (error instanceof ToolFailure && error.failure.code === UNREACHABLE.code)
      throw refusal(UNREACHABLE, `${error.message}; is this computer online, and the address right?`);
    if (failedWith(error, NO_REPOSITORY)) return false;
    throw error;
  }
}

export async function testServer(parts: KindParts, server: Server, token?: string): Promise<ServerTest> {
  const login = sshLoginOf(server.place);
  const found = login ? await testLogin(parts, login, server, token) : { hostKey: null, isHostKeyNew: false };
  if (found.isHostKeyNew) return { ...found, hasRepository: false };
  const source = { repository: server.place, password: crypto.randomUUID(), env: server.env };
  return {
    ...found,
    hasRepository: await withReader(parts, { source, token, timeoutMs: MINUTE }, hasRepository),
  };
}

/** For what saves a server. Gives its variables, with the host key that was met. */
export async function testedVariables(
  parts: KindParts,
  server: Server,
  token?: string,
): Promise<Server['env']> {
  const { hostKey, isHostKeyNew } = await testServer(parts, server, token);
  if (isHostKeyNew)
    throw refusal(
      UNKNOWN_HOST,
      `the server's host key is ${hostKey}. If that is right, set ${SSH_HOST_KEY} to it`,
    );
  return { ...server.env, ...(hostKey && { [SSH_HOST_KEY]: hostKey }) };
}
