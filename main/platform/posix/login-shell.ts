import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { logError } from '../../base/own-log.js';
import { type Environment, cleanEnvironment } from '../environment.js';
import { ownSocket } from './ssh-agent.js';

const SHELL_TIMEOUT_MS = 5000;
const MARK = '__LULL_PATH__';

function loginShell(env: Environment): string {
  try {
    return env.SHELL || os.userInfo().shell || '/bin/sh';
  } catch (error) {
    logError('finding the login shell', error);
    return '/bin/sh';
  }
}

/** What says how to reach the network. */
const OF_NETWORK = /^((https?|all|no)_proxy|SSL_CERT_(FILE|DIR))$/i;

/** An app started from a desktop or a timer never sees the variables that the shell's start-up files set. */
function askLoginShell(env: Environment): Promise<Environment> {
  return new Promise((resolve) => {
    const shell = spawn(loginShell(env), ['-ilc', `echo ${MARK}; /usr/bin/env; echo ${MARK}`], {
      env,
      stdio: ['ignore', 'pipe', 'ignore'],
      detached: true,
    });
    let output = '';
    const found = () => new RegExp(`${MARK}\\n(.*)\\n${MARK}`, 's').exec(output)?.[1];
    const finish = () => {
      clearTimeout(timer);
      shell.stdout.destroy();
      shell.unref();
      resolve(
        Object.fromEntries(
          [...(found() ?? '').matchAll(/^(\w+)=(.*)$/gm)].map(([, name = '', value = '']) => [name, value]),
        ),
      );
    };
    const timer = setTimeout(() => {
      shell.kill('SIGKILL');
      finish();
    }, SHELL_TIMEOUT_MS);
    shell.stdout.on('data', (chunk: Buffer) => {
      output = (output + chunk.toString()).slice(-1_000_000);
      if (found()) finish();
    });
    shell.on('error', finish).on('close', finish);
  });
}

/** Lull's own environment, cleaned, with the login shell's PATH in front, its ssh-agent and its proxy. */
export async function loginEnvironment(): Promise<Environment> {
  const env = cleanEnvironment(process.env);
  const askedAt = Date.now();
  const { PATH: search, SSH_AUTH_SOCK: agent, ...others } = await askLoginShell(env);
  for (const [name, value] of Object.entries(others)) if (OF_NETWORK.test(name)) env[name] ??= value;
  // A profile that starts a new agent each time gives one without keys, which must not hide one that has them.
  const isNew = ownSocket(env.SSH_AUTH_SOCK) && (ownSocket(agent)?.mtimeMs ?? 0) >= askedAt - 10;
  if (agent && fs.existsSync(agent) && !isNew) env.SSH_AUTH_SOCK = agent;
  const folders = [search, env.PATH, '/usr/local/bin:/usr/bin:/bin'].flatMap(
    (list) => list?.split(':') ?? [],
  );
  return { ...env, PATH: [...new Set(folders.filter(Boolean))].join(':') };
}
