import fs from 'node:fs';
import type { ReadStream } from 'node:tty';
import { logError } from '../../base/own-log.js';

/** Electron is a program with windows, and so is not handed its console's keyboard. This opens it, unless stdin is a pipe or a file. */
export function openConsoleInput(): ReadStream | undefined {
  if (!process.versions.electron || !process.stderr.isTTY) return undefined;
  try {
    if (!fs.fstatSync(0).isCharacterDevice()) return undefined;
    // Switching the echo off needs the right to write.
    return new (process.getBuiltinModule('node:tty').ReadStream)(fs.openSync('\\\\.\\CONIN$', 'r+'));
  } catch (error) {
    logError('opening the console', error);
    return undefined;
  }
}
