// What the parts of the benchmark share.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { ROOT, electronRuntime } from '../scripts/electron-runtime.js';

/** Bundles a file that imports TypeScript. It lands two folders deep, as the tests' helpers are, so their paths hold. */
export async function bundle(name, input) {
  const outfile = path.join(ROOT, 'dist', 'bench', `${name}.js`);
  const runtime = pathToFileURL(path.join(ROOT, 'scripts', 'electron-runtime.js')).href;
  const outside = {
    name: 'outside',
    setup(bundler) {
      bundler.onResolve({ filter: /electron-runtime/ }, () => ({ path: runtime, external: true }));
      // Vitest refuses to load outside a test run, and the helpers used here never call it.
      bundler.onResolve({ filter: /^vitest$/ }, () => ({ path: 'vitest', namespace: 'unused' }));
      bundler.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'module.exports = {};' }));
    },
  };
  await build({
    ...input,
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    plugins: [outside],
  });
  return outfile;
}

export const program = (name) =>
  bundle(name, { entryPoints: [path.join(import.meta.dirname, 'programs', `${name}.js`)] });

const contents = [
  'app',
  'backups',
  'desktop',
  'http-server',
  'processes',
  'sandbox',
  'stand-ins',
  'until',
  'window',
]
  .map((name) => `export * from './${name}.js';`)
  .join('');
/** The tests' own sandbox and desktop. */
export const helpers = await import(
  pathToFileURL(
    await bundle('helpers', { stdin: { contents, resolveDir: path.join(ROOT, 'test', 'support') } }),
  ).href
);

/** Runs `body` with a sandbox, inside `desktop` if there is one. */
export async function inSandbox(desktop, body) {
  const box = helpers.createSandbox({
    DBUS_SESSION_BUS_ADDRESS: 'unix:path=/dev/null',
    DBUS_SYSTEM_BUS_ADDRESS: 'unix:path=/dev/null',
    ...desktop?.env,
  });
  // The sandbox moves HOME; these would still lead to the real one.
  for (const name of Object.keys(box.env))
    if (/^XDG_.*_(HOME|DIR)$|^WAYLAND_DISPLAY$/.test(name)) delete box.env[name];
  // Node reads such a file at every start, which would flatter each ratio.
  delete box.env.NODE_EXTRA_CA_CERTS;
  return body(helpers.withoutRealSchedulers(box)).finally(() => box.close());
}

export async function onDesktop(body) {
  const desktop = await helpers.startDesktop();
  return body(desktop).finally(() => desktop.close());
}

export async function startBareTray(box, env) {
  const { binary, args } = await electronRuntime(path.join(import.meta.dirname, 'programs', 'bare-tray.js'));
  const app = helpers.start(binary, args, { env: { ...box.env, ...env } });
  box.onClose(() => app.stop());
  return app;
}

/** Installs npm packages that only the benchmark needs, and gives their folder. One of them has to be compiled. */
export function installPeers(...packages) {
  const folder = path.join(ROOT, 'node_modules', '.cache', 'lull', 'peers');
  if (packages.every((name) => fs.existsSync(path.join(folder, 'node_modules', name.split('@')[0]))))
    return folder;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(
    path.join(folder, 'package.json'),
    JSON.stringify({ private: true, allowScripts: { 'better-sqlite3': true } }),
  );
  execFileSync('npm', ['install', '--silent', ...packages], { cwd: folder, stdio: 'inherit' });
  return folder;
}

export const percentile = (values, fraction) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1];
export const median = (values) => percentile(values, 0.5);

export async function timed(body) {
  const start = performance.now();
  await body();
  return performance.now() - start;
}

/** Takes each side in turn, `rounds` times, so that a noisy moment hits both. Gives the samples by side. */
export async function inTurns(rounds, sides) {
  const samples = Object.fromEntries(Object.keys(sides).map((side) => [side, []]));
  for (let round = 0; round < rounds; round++)
    for (const side of Object.keys(sides)) samples[side].push(await sides[side](round));
  return samples;
}

/** The number in a process's file, or 0 where the process has gone. */
export function numberIn(pid, file, pattern) {
  try {
    return Number(pattern.exec(fs.readFileSync(`/proc/${pid}/${file}`, 'utf8'))[1]);
  } catch {
    return 0;
  }
}

/** A process and its descendants. */
export function familyOf(root) {
  const pids = fs.readdirSync('/proc').map(Number).filter(Boolean);
  const parents = pids.map((pid) => [pid, numberIn(pid, 'stat', /\) \S (\d+)/)]);
  const family = [root];
  for (const member of family) for (const [pid, parent] of parents) if (parent === member) family.push(pid);
  return family;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Proportional memory of a process and its descendants, in MB. */
export const pssOf = (root, fields = ['Pss']) =>
  sum(
    familyOf(root).flatMap((pid) =>
      fields.map((field) => numberIn(pid, 'smaps_rollup', new RegExp(`^${field}:\\s+(\\d+)`, 'm'))),
    ),
  ) * 1.024e-3;

/** By thread, of a process and its descendants: its context switches and its processor time in ms, so far. */
function usageOf(root) {
  const threads = familyOf(root).flatMap((pid) =>
    fs.readdirSync(`/proc/${pid}/task`).map((thread) => `${pid}/task/${thread}`),
  );
  const usage = (thread) => [
    numberIn(thread, 'status', /^voluntary_ctxt_switches:\s+(\d+)/m) +
      numberIn(thread, 'status', /^nonvoluntary_ctxt_switches:\s+(\d+)/m),
    numberIn(thread, 'schedstat', /^(\d+)/) / 1e6,
  ];
  return new Map(threads.map((thread) => [thread, usage(thread)]));
}

/** Context switches and processor time a second, over the next `ms`. */
export async function costOver(pid, ms) {
  const before = usageOf(pid);
  await delay(ms);
  const after = [...usageOf(pid)];
  const [wakeups, processor] = [0, 1].map(
    (column) =>
      sum(after.map(([thread, usage]) => usage[column] - (before.get(thread)?.[column] ?? 0))) / (ms / 1000),
  );
  return { wakeups, processor };
}

/** V8 goes on giving memory back for about three minutes after a busy spell. */
export const SETTLE_MS = Number(process.env.LULL_BENCH_SETTLE ?? 240) * 1000;
/** As long as the slowest of Lull's own rounds, so that each is counted. */
export const WATCH_MS = Number(process.env.LULL_BENCH_WATCH ?? 300) * 1000;

/** Runs a program to its end with nothing else going on in this process, and gives the time that it took. */
export const timedRun = (box, file, ...args) =>
  timed(() => {
    const { status, stderr } = spawnSync(file, args, { env: box.env, cwd: box.home, maxBuffer: Infinity });
    if (status !== 0) throw new Error(`${file}: ${stderr}`);
  });

export const numbered = (count, keys) =>
  Array.from({ length: count }, (_, n) => ({
    name: `job ${n}`,
    command: 'true',
    notify: 'never',
    ...keys(n),
  }));
