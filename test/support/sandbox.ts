import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { connect } from '../../main/library/client.js';
import { start } from './processes.js';
import { until } from './until.js';

export const ROOT = path.join(import.meta.dirname, '..', '..');
export const CLI = path.join(ROOT, 'dist', 'cli.cjs');

/**
 * A user of their own: a HOME, a LULL_HOME, and the built `lull` to run in them. All that was started through it
 * is stopped, and the folder removed, by `close`.
 */
export function createSandbox(extraEnv = {}, lullFolder = 'state') {
  const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'lull-')));
  const lullHome = path.join(home, lullFolder);
  const env = {
    ...process.env,
    SHELL: '/bin/sh',
    ...extraEnv,
    HOME: home,
    USERPROFILE: home,
    LULL_HOME: lullHome,
  };
  const cleanups = [];
  let client;

  const box = {
    home,
    lullHome,
    env,
    onClose: (cleanup) => cleanups.unshift(cleanup),
    path: (...parts) => path.join(home, ...parts),
    read: (name) => fs.readFileSync(box.path(name), 'utf8'),
    exists: (name) => fs.existsSync(box.path(name)),
    write(name, content, options) {
      fs.mkdirSync(path.dirname(box.path(name)), { recursive: true });
      fs.writeFileSync(box.path(name), content, options);
      return box.path(name);
    },
    /** The command line that runs these words as this user. */
    asUser: (words) => words,
    /** Starts `lull` without waiting for its end. */
    start(args, options = {}) {
      const [file, ...words] = box.asUser([process.execPath, CLI, ...args]);
      const started = start(file, words, { cwd: home, env, ...options });
      box.onClose(() => started.stop());
      return started;
    },
    /** Runs `lull`, and gives `{code, stdout, stderr}`. */
    lull: (...args) => box.start(args).done,
    /** Runs `lull … --json`, which must succeed, and gives its value. */
    async json(command, ...args) {
      const { code, stdout, stderr } = await box.lull(command, '--json', ...args);
      if (code !== 0) throw new Error(`lull ${command} ${args.join(' ')}: exit ${code}\n${stderr}`);
      return JSON.parse(stdout);
    },
    async serve(options) {
      const server = box.start(['serve'], options);
      await until(
        () => /is running jobs/.test(server.output()) || server.child.exitCode !== null,
        'lull serve to start',
      );
      if (server.child.exitCode !== null) throw new Error(`lull serve ended: ${server.output()}`);
      return server;
    },
    /** The typed client, in this process. */
    get client() {
      return (client ??= connect({ home: lullHome }));
    },
    /** Waits until the job satisfies `test`, and gives it. */
    job: (name, test) =>
      until(async () => {
        const job = await box.client.get(name);
        if (!test(job)) throw new Error(`it is ${job.state}: ${job.reason}`);
        return job;
      }, `job ${name}: ${test}`),
    /** Adds a job, and waits for its result. */
    async finish(job, options) {
      await box.client.enqueue(job, options);
      return box.client.wait(job.name, { timeoutMs: 60_000 });
    },
    async log(name) {
      const { runId } = await box.client.get(name);
      return (await box.client.api.call('logs.read', { runId })).text;
    },
    async close() {
      await client?.close();
      for (const cleanup of cleanups) await cleanup();
      try {
        fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
      } catch (error) {
        // Windows removes no store that this process has had open.
        if (process.platform !== 'win32' || !['EBUSY', 'EPERM'].includes(error.code)) throw error;
      }
    },
  };
  return box;
}

/** A sandbox that lasts as long as the current test. A concurrent test passes its own hook. */
export function sandbox(extraEnv, onFinished = onTestFinished) {
  const box = createSandbox(extraEnv);
  onFinished(() => box.close());
  return box;
}

/** A sandbox with `lull serve` running in it. */
export async function served(extraEnv) {
  const box = sandbox(extraEnv);
  return Object.assign(box, { server: await box.serve() });
}
