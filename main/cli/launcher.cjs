#!/usr/bin/env node
// `lull`. A tree of modules would take longer to load than most commands take to run. So the pieces that a common
// command needs come as packs, with V8's compiled form beside them: one to talk to Lull, and one to open the store.
// This file is CommonJS, since starting Node's loader of ES modules would add a tenth to each command.
const fs = require('node:fs');
const path = require('node:path');
const { Script } = require('node:vm');

const inDist = (name) => path.join(__dirname, name);

/** The addon itself, without its package's search for it. */
function sqlite(name) {
  const addon = { exports: {} };
  const folder = `../node_modules/${name}/prebuilds/${process.platform}-${process.arch}`;
  try {
    if (fs.existsSync('/etc/alpine-release')) return require(name);
    process.dlopen(addon, inDist(`${folder}/@photostructure+sqlite.glibc.node`));
    return addon.exports;
  } catch {
    return require(name);
  }
}

/** Each of these costs a millisecond or more, and is mostly imported without being used. */
const ON_FIRST_USE = ['node:child_process', 'node:net', 'node:os', 'node:timers/promises'];

function onFirstUse(name) {
  const get = (_target, key) =>
    key === '__esModule' ? true : key === 'default' ? standIn : require(name)[key];
  const standIn = new Proxy({}, { get });
  return standIn;
}

// V8 checks only its own version: it takes the form that a build for another system made, and then crashes.
const runtime = `${process.version}-${fs.statSync(process.execPath).size}`;
const command = ['add', 'run-due'].includes(process.argv[2]) ? process.argv[2] : 'ls';
const packs = [command, `${command}-store`].map((name) => inDist(`cli/${name}`));
const pieces = {};
const loaded = new Map();
// The build sets this, to learn which pieces a command uses, and to have them compiled.
const report = process.env.LULL_BUILD_REPORT;
if (report) process.on('exit', () => fs.writeFileSync(report, JSON.stringify([...loaded.keys()])));

function openPack(pack) {
  const [filename, form] = [`${pack}.cjs`, `${pack}-${runtime}.v8`];
  if (!fs.existsSync(filename)) return;
  const cachedData = fs.existsSync(form) ? fs.readFileSync(form) : undefined;
  const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
  if (report) process.on('exit', () => fs.writeFileSync(form, script.createCachedData()));
  Object.assign(pieces, script.runInThisContext());
}

const url = require('node:url').pathToFileURL(__filename).href;

function load(name) {
  if (name === '@photostructure/sqlite') return sqlite(name);
  if (ON_FIRST_USE.includes(name)) return onFirstUse(name);
  if (!/^\.\/.*\.js$/.test(name)) return require(name);
  if (!loaded.has(name)) {
    while (!pieces[name] && packs.length) openPack(packs.shift());
    const exports = {};
    (pieces[name] ?? require(inDist(`cli/${name.replace(/js$/, 'cjs')}`)))(load, exports, url);
    loaded.set(name, exports);
  }
  return loaded.get(name);
}

load('./index.js');
