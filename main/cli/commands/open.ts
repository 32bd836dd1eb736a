import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Command } from 'commander';
import { LullError } from '../../base/errors.js';
import { packagePath } from '../../base/paths.js';
import { resolvePaths } from '../../host/home.js';
import { cleanEnvironment } from '../../platform/environment.js';
import { currentLauncher } from '../../wake/launcher.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond } from '../output.js';

const POLL_MS = 200;
const START_MS = 60_000;
/** Beside another scheduler the app is only a client, so all that can be seen is that it has not died. */
const SURVIVAL_MS = 3000;

/** A package has its own Electron. For any other install a script finds one, or fetches it. */
function appCommand(): string[] {
  const { app } = currentLauncher();
  if (app) return app;
  const script = packagePath('scripts', 'app-command.js');
  const { status, stdout } = spawnSync(process.execPath, [script], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 2],
  });
  if (status !== 0)
    throw new LullError(
      'failed',
      `${stdout.trim() || 'the app cannot start'}\n"lull serve" runs jobs without it.`,
    );
  return JSON.parse(stdout) as string[];
}

async function awaitStart(app: ChildProcess, log: string): Promise<void> {
  let fault: string | undefined;
  app.on('error', (error) => (fault = error.message));
  app.on('exit', (code, signal) => {
    if (code !== 0) fault = fs.readFileSync(log, 'utf8').trim().slice(-1000) || (signal ?? `exit ${code}`);
  });
  for (let waited = 0; waited < START_MS; waited += POLL_MS) {
    await delay(POLL_MS);
    if (fault) throw new LullError('failed', `the app did not start: ${fault}`);
    const { role } = await api().call('status.get', {});
    if (role === 'app' || (role !== 'command' && waited >= SURVIVAL_MS)) return;
  }
  throw new LullError('failed', `the app does not answer; see ${log}`);
}

async function startApp(jobId: number | undefined): Promise<void> {
  const [program = '', ...args] = appCommand();
  const { home } = resolvePaths();
  const log = path.join(home, 'app-start.log');
  const output = fs.openSync(log, 'w', 0o600);
  const app = spawn(program, [...args, `--show=${jobId ?? ''}`], {
    env: { ...cleanEnvironment(process.env), ...(process.env.LULL_HOME && { LULL_HOME: home }) },
    cwd: os.homedir(),
    detached: true,
    stdio: ['ignore', output, output],
  });
  fs.closeSync(output);
  app.unref();
  await awaitStart(app, log);
}

export default function open(command: Command): void {
  examples(command.argument('[name]', 'the job to show'), 'lull open', 'lull open backup').action(
    async (name: string | undefined, options: JsonOption) => {
      const jobId = name === undefined ? undefined : (await api().call('jobs.get', { job: name })).id;
      const { role } = await api().call('status.get', {});
      if (role === 'app') await api().call('window.open', { jobId });
      else await startApp(jobId);
      respond(options, { started: role !== 'app' }, () => []);
    },
  );
}
