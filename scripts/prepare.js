// npm's `prepare`: builds dist/, also where npm has installed none of the tools for that.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const root = path.join(import.meta.dirname, '..');
const { env } = process;
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] });

/*
 * For `npm install -g GIT-URL`, npm runs a second `npm install` in its temporary clone, and lets that inherit -g.
 * That one then installs no dependencies, and links the clone to where the package is about to be unpacked.
 * That wipes what the first npm had put there, which is why package.json bundles the dependencies.
 * This script runs in both: first in the second npm, and then in the one that the user started.
 */
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
const isGlobalFromGit = isGlobal && path.basename(root).startsWith('git-clone');

function undoLinkToClone() {
  const modules = path.join(
    env.npm_config_global_prefix,
    process.platform === 'win32' ? '' : 'lib',
    'node_modules',
  );
  const installed = path.join(modules, env.npm_package_name);
  if (!fs.existsSync(installed) || fs.realpathSync(installed) !== fs.realpathSync(root)) return;
  fs.unlinkSync(installed);
  fs.mkdirSync(installed);
}

if (isGlobalFromGit && env._PACOTE_NO_PREPARE_) process.exit(0);
if (isGlobalFromGit) undoLinkToClone();
const isPacking = ['pack', 'publish'].includes(env.npm_command);
if ((isGlobal || isPacking) && !fs.existsSync(path.join(root, 'node_modules', 'esbuild')))
  node(
    env.npm_execpath,
    'ci',
    '--global=false',
    '--location=project',
    '--prefix=.',
    '--include=dev',
    '--dry-run=false',
    '--ignore-scripts',
  );
node(path.join('scripts', 'build.js'), '--types');
