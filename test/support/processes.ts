import { spawn } from 'node:child_process';
import { psTable } from '../../main/platform/darwin/processes.js';
import { procTable } from '../../main/platform/linux/processes.js';

/** Starts a process. `done` settles with its exit and output; `output()` gives what it has printed so far. */
export function start(file, args, { input, ...options } = {}) {
  const child = spawn(file, args, {
    stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    ...options,
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  child.stdin?.on('error', () => undefined).end(input);
  const exited = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
  const done = new Promise((resolve, reject) =>
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...printed })),
  );
  return {
    child,
    pid: child.pid,
    done,
    exited,
    output: () => printed.stdout + printed.stderr,
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      const timer = setTimeout(() => child.kill('SIGKILL'), 20_000);
      await exited;
      clearTimeout(timer);
    },
  };
}

/** Runs a program to its end, and gives its output. Throws if it fails. */
export async function run(file, args, options) {
  const { code, stdout, stderr } = await start(file, args, options).done;
  if (code !== 0) throw new Error(`${file} ${args.join(' ')}: exit ${code}\n${stderr}`);
  return stdout;
}

/** A zombie counts as gone. */
export const isAlive = (pid) =>
  (process.platform === 'linux' ? procTable : psTable).info(pid)?.alive ?? false;
