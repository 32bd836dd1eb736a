// Bundles the main process, the CLI, the library and the window into dist/.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { build as buildWindow } from 'vite';
import { engineByName } from './engine-by-name.js';
import { licencesOf } from './licences.js';

process.chdir(path.join(import.meta.dirname, '..'));
const manifest = JSON.parse(fs.readFileSync('package.json', 'utf8'));

/** Parts of libraries that Lull never asks for, and would hold in memory all day. */
const withoutUnusedParts = {
  name: 'without-unused-parts',
  setup(bundler) {
    const replace = (filter, contents) => bundler.onLoad({ filter }, () => ({ contents }));
    // These load an XML parser, and Node's HTTP and TLS.
    replace(/dbus-native[\\/]lib[\\/]introspect\.js$/, '');
    replace(/electron-log[\\/].*[\\/]remote\.js$/, 'module.exports = () => null;');
  },
};
const shared = {
  bundle: true,
  platform: 'node',
  target: 'node20.18',
  logLevel: 'warning',
  // The text of all that is loaded stays in memory.
  minifyWhitespace: true,
  lineLimit: 200,
  // For NODE_OPTIONS=--enable-source-maps. Their paths are relative to dist/.
  sourcemap: true,
  sourcesContent: false,
  plugins: [withoutUnusedParts, engineByName],
};

// These have binaries, and ship beside dist/.
const installed = manifest.bundleDependencies;
// The last three are what the D-Bus library never gets to.
const external = ['electron', ...installed, 'abstract-socket', 'event-stream', 'x11'];

fs.rmSync('dist', { recursive: true, force: true });

const { metafile, outputFiles } = await build({
  ...shared,
  metafile: true,
  entryPoints: {
    app: 'main/desktop/main.ts',
    cli: 'main/cli/index.ts',
    subprocess: 'main/host/subprocess-main.ts',
    'self-test': 'main/host/self-test/main.ts',
    index: 'main/library/index.ts',
    testing: 'main/library/testing.ts',
    'script-runner': 'main/kinds/script/worker/runner.ts',
    'script-hooks': 'main/kinds/script/worker/module-hooks.ts',
    interrupt: 'main/platform/windows/interrupt.ts',
    'job-schema': 'main/jobs/schema/index.ts',
  },
  outdir: 'dist',
  format: 'esm',
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  external,
  write: false,
});

// Bundled CommonJS asks for Node's own modules with `require`. As a banner, this would slow the loading of every chunk.
const REQUIRE =
  "import { createRequire as __requireFrom } from 'node:module'; var require = __requireFrom(import.meta.url);";
fs.mkdirSync('dist/chunks', { recursive: true });
for (const { path: file, text } of outputFiles) {
  const defines = file.endsWith('.js') && /typeof require\b/.test(text);
  fs.writeFileSync(file, defines ? REQUIRE + text : text);
}

fs.copyFileSync('main/cli/launcher.cjs', 'dist/cli.cjs');
fs.chmodSync('dist/cli.cjs', 0o755);

// A sandboxed preload is one CommonJS file.
await build({
  ...shared,
  entryPoints: ['main/desktop/preload.ts'],
  outfile: 'dist/preload.cjs',
  format: 'cjs',
  external: ['electron'],
});

const page = await buildWindow({ configFile: 'renderer/vite.config.js', logLevel: 'warn' });

const bundled = [
  ...Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs)),
  ...page.output.flatMap((chunk) => chunk.moduleIds ?? []),
];
fs.writeFileSync('dist/licences.json', JSON.stringify(licencesOf(bundled, installed)));

const { jsonSchema } = await import(pathToFileURL('dist/job-schema.js').href);
fs.writeFileSync('dist/job-file.schema.json', `${JSON.stringify(jsonSchema(), null, 2)}\n`);
for (const file of ['dist/job-schema.js', 'dist/job-schema.js.map']) fs.rmSync(file);

if (process.argv.includes('--types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.library.json'], { stdio: 'inherit' });
}
