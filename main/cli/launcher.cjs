#!/usr/bin/env node
// `lull`. The command line is one bundle, run from V8's compiled form of it: a tree of modules would take longer
// to load than most commands take to run. Another runtime compiles the source.
// This file is CommonJS, since starting Node's loader of ES modules would add a tenth to each command.
const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const bundle = pathToFileURL(path.join(__dirname, 'cli-bundle.cjs'));
// V8 checks only its own version: it takes the form that a build for another system made, and then crashes.
const runtime = `${process.version}-${fs.statSync(process.execPath).size}`;
const compiled = path.join(__dirname, `cli-bundle-${runtime}.v8`);
const cachedData = fs.existsSync(compiled) ? fs.readFileSync(compiled) : undefined;
const script = new Script(fs.readFileSync(bundle, 'latin1'), { filename: bundle.href, cachedData });
// The build sets this, and runs a few commands, so that the functions which they need are compiled too.
if (process.env.LULL_SAVE_COMPILED)
  process.on('exit', () => fs.writeFileSync(compiled, script.createCachedData()));
script.runInThisContext()(require, bundle.href);
