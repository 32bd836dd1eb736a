// Builds the command line for a quick start: Lull's own code as one bundle with V8's compiled form beside it, and
// each large package in a file of its own, which is read only by the commands that use it.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { build } from 'esbuild';

/** Every command needs these, so they stay in the bundle. */
const INLINE = ['commander', 'croner'];
const BUNDLE = 'dist/cli-bundle.cjs';

const fileOf = (name) => name.replace('@', '').replace('/', '-');
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Two of Node's own costs that every command would pay, about a millisecond or two each. */
const cheapBuiltins = {
  name: 'cheap-builtins',
  setup(bundler) {
    const namespace = 'cheap-builtin';
    const wrapped = (name, pluginData) => ({ path: name, namespace, pluginData });
    // esbuild copies all of a module's members for each file that imports it whole.
    bundler.onResolve({ filter: /^node:(fs|path|os)$/ }, ({ path: name, kind, importer }) =>
      kind === 'import-statement' && importer !== name
        ? wrapped(name, `export default require('${name}'); export * from '${name}';`)
        : undefined,
    );
    // Commander loads this for a feature that Lull does not use.
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path: name, importer }) =>
      importer.includes(path.join('node_modules', 'commander'))
        ? wrapped(name, `exports.spawn = (...args) => require('${name}').spawn(...args);`)
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace }, ({ pluginData }) => ({ contents: pluginData }));
  },
};

/** The functions that these commands use end up in the compiled form. */
function compileByRunning() {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-build-'));
  const lull = (args, extra) =>
    execFileSync(process.execPath, ['dist/cli.cjs', ...args], {
      env: { ...process.env, LULL_HOME: home, ...extra },
    });
  lull(['add', 'trial', '--every', '1h', '--delay', '1h', '--', 'true']);
  for (const command of ['run-due', 'ls']) lull([command], { LULL_SAVE_COMPILED: '1' });
  fs.rmSync(home, { recursive: true });
}

/** Gives esbuild's accounts of the files that it wrote. */
export async function buildCli(shared, external) {
  const options = {
    ...shared,
    format: 'cjs',
    external,
    metafile: true,
    minifyWhitespace: true,
    lineLimit: 200,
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
    outfile: BUNDLE,
    plugins: [cheapBuiltins, packagesApart],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: '(function (require, bundleUrl) {' },
    footer: { js: '})' },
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
  // The launcher reads Latin-1, which is quickest. esbuild escapes other characters everywhere but in patterns.
  fs.writeFileSync(BUNDLE, fs.readFileSync(BUNDLE, 'utf8').replace(/[\x80-\uffff]/g, escaped));
  fs.copyFileSync('main/cli/launcher.cjs', 'dist/cli.cjs');
  fs.chmodSync('dist/cli.cjs', 0o755);
  compileByRunning();
  return { ...own.metafile.outputs, ...apart.metafile.outputs };
}
