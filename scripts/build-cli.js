// Builds the command line for a quick start: Lull's own code as small pieces, packed and compiled for the common commands, and
// each large package in a file of its own, which is read only by the commands that use it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { build } from 'esbuild';
import { transform } from 'sucrase';

/** The commands that are run most need these, so they are compiled along. */
const INLINE = ['commander', 'croner', 'cronstrue', 'fastest-levenshtein', 'zod'];

const fileOf = (name) => name.replace('@', '').replace('/', '-');
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** In a piece, `createRequire` gives the launcher's own, which spares loading Node's module for it. */
const launchersRequire = {
  name: 'launchers-require',
  setup(bundler) {
    const namespace = 'launcher';
    bundler.onResolve({ filter: /^node:module$/ }, ({ path: name, importer }) =>
      /(database|libc|win32)\.ts$/.test(importer) ? { path: name, namespace } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace }, () => ({
      contents: 'export const createRequire = () => loadPiece;',
    }));
  },
};

const TRIALS = {
  add: [
    'add hourly --every 1h --delay 1h --if-exists replace -- true',
    'add yearly --cron @yearly --power ac --if-exists replace -- true',
  ],
  ls: ['ls'],
  'run-due': ['run-due'],
};

/**
 * Runs the common commands on a runtime, with Lull running and closed, which saves the compiled form of each pack that
 * there is. Gives, by pack, the pieces that belong in it.
 */
export async function compileByRunning(runtime = process.execPath, dist = 'dist') {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-build-'));
  const [cli, report] = [path.join(dist, 'cli.cjs'), path.join(home, 'report')];
  const env = { ...process.env, LULL_HOME: home, ELECTRON_RUN_AS_NODE: '1' };
  const piecesOf = (command) =>
    TRIALS[command].flatMap((line) => {
      execFileSync(runtime, [cli, ...line.split(' ')], { env: { ...env, LULL_BUILD_REPORT: report } });
      return JSON.parse(fs.readFileSync(report, 'utf8'));
    });
  const server = spawn(runtime, [cli, 'serve'], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = once(server, 'exit');
  const packs = {};
  try {
    await Promise.race([once(server.stdout, 'data'), once(server.stderr, 'data'), ended]);
    for (const command of ['add', 'ls']) packs[command] = piecesOf(command);
  } finally {
    server.kill();
    await ended;
  }
  for (const command of ['add', 'ls'])
    packs[`${command}-store`] = piecesOf(command).filter((name) => !packs[command].includes(name));
  packs['run-due'] = piecesOf('run-due');
  fs.rmSync(home, { recursive: true });
  return packs;
}

/** One of esbuild's chunks, as a function. The launcher reads Latin-1, which is quickest, so all else is escaped. */
function pieceOf(text) {
  const { code } = transform(text, { transforms: ['imports'], disableESTransforms: true });
  return `function (require, exports, bundleUrl) {const loadPiece = require;${code}\n}`.replace(
    /[\x80-\uffff]/g,
    escaped,
  );
}

/** Gives esbuild's accounts of the files that it wrote. */
export async function buildCli(shared, external) {
  const options = {
    ...shared,
    format: 'cjs',
    external,
    metafile: true,
    legalComments: 'none',
  };
  const packages = new Set();
  const packagesApart = {
    name: 'packages-apart',
    setup: (bundler) =>
      bundler.onResolve({ filter: /^[@\w]/ }, ({ path: name, importer }) => {
        if (
          name.startsWith('node:') ||
          importer.includes('node_modules') ||
          [...INLINE, ...external].includes(name)
        )
          return undefined;
        packages.add(name);
        return { path: `./packages/${fileOf(name)}.cjs`, external: true };
      }),
  };
  const own = await build({
    ...options,
    entryPoints: ['./main/cli/index.ts'],
    outdir: 'dist',
    write: false,
    format: 'esm',
    splitting: true,
    plugins: [launchersRequire, packagesApart],
    define: { 'import.meta.url': 'bundleUrl' },
  });
  const apart = await build({
    ...options,
    entryPoints: Object.fromEntries([...packages].map((name) => [fileOf(name), name])),
    outdir: 'dist/packages',
    outExtension: { '.js': '.cjs' },
    // An importer takes the whole of a CommonJS file for its default export.
    footer: {
      js: "if (typeof module.exports.default === 'function') module.exports = Object.assign(module.exports.default, module.exports);",
    },
  });
  const pieces = new Map(
    own.outputFiles.map(({ path: file, text }) => [`./${path.basename(file)}`, pieceOf(text)]),
  );
  fs.mkdirSync('dist/cli');
  for (const [name, piece] of pieces)
    fs.writeFileSync(`dist/cli/${name.replace(/js$/, 'cjs')}`, `module.exports = ${piece};`);
  fs.copyFileSync('main/cli/launcher.cjs', 'dist/cli.cjs');
  fs.chmodSync('dist/cli.cjs', 0o755);
  for (const [pack, names] of Object.entries(await compileByRunning())) {
    const entries = [...new Set(names)].map((name) => `"${name}": (${pieces.get(name)})`);
    fs.writeFileSync(`dist/cli/${pack}.cjs`, `({${entries.join(',\n')}})`);
  }
  await compileByRunning();
  return { ...own.metafile.outputs, ...apart.metafile.outputs };
}
