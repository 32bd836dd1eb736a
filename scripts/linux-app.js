// What the deb and the zip have in common: their names, and electron-builder's unpacked app without what Linux has no use for.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './electron-runtime.js';

const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

export const ARCHITECTURE = { x64: 'amd64' }[process.arch] ?? process.arch;
export const versionOf = (fallback) =>
  manifest.version + (fallback ? `+fallback.electron${fallback.version}` : '');
export const fileNameOf = (ending, fallback) =>
  `${manifest.name}_${versionOf(fallback)}_${ARCHITECTURE}.${ending}`;

/** npm packages bring binaries for every system. */
function dropForeignFiles(app) {
  const modules = path.join(app, 'resources', 'app', 'node_modules');
  const own = `linux-${process.arch}`;
  const prebuilds = path.join(modules, '@photostructure', 'sqlite', 'prebuilds');
  const isForeign = (file) => /musl/.test(file) && !/\.(js|cjs|ts)$/.test(file);
  for (const file of [
    ...fs.readdirSync(prebuilds).flatMap((name) => (name === own ? [] : path.join(prebuilds, name))),
    ...fs
      .readdirSync(modules, { recursive: true })
      .flatMap((name) => (isForeign(name) ? path.join(modules, name) : [])),
    path.join(modules, 'node-notifier', 'vendor'),
    path.join(app, 'resources', 'bin', 'lull.cmd'),
    path.join(app, 'resources', 'default_app.asar'),
  ])
    fs.rmSync(file, { recursive: true, force: true });
}

/** Only its shell scripts are commands here: there may be no Node, and Electron is given each script by name. */
function dropInterpreters(folder) {
  for (const name of fs.readdirSync(folder, { recursive: true })) {
    const file = path.join(folder, name);
    if (!fs.statSync(file).isFile()) continue;
    const bytes = fs.readFileSync(file);
    const head = bytes.toString('latin1', 0, 80);
    if (/^#!.*node/.test(head)) bytes.fill('/', 0, 2);
    // It may be a hard link to the checkout's own file.
    fs.rmSync(file);
    fs.writeFileSync(file, bytes, { mode: head.startsWith('#!/bin/sh') ? 0o755 : 0o644 });
  }
}

export function trim(app) {
  dropForeignFiles(app);
  dropInterpreters(path.join(app, 'resources', 'app'));
}

/** Its folder has no version in its name, so that the OS entries outlast an update. Gives the file. */
export function packZip(app, output, fallback) {
  const zip = path.join(output, fileNameOf('zip', fallback));
  const work = path.dirname(app);
  fs.rmSync(zip, { force: true });
  fs.symlinkSync(app, path.join(work, 'Lull'));
  execFileSync('zip', ['-q', '-r', '-4', zip, 'Lull'], { cwd: work });
  return zip;
}
