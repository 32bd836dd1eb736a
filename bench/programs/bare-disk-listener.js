// Spawns a command when a path has come, or a disk is mounted there, and does nothing else.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { libc } from '../../main/platform/linux/libc.js';

const [need, place, command] = process.argv.slice(2);
const TABLE = '/proc/self/mountinfo';
const isThere = () =>
  need === 'path' ? fs.existsSync(place) : fs.readFileSync(TABLE, 'utf8').includes(` ${place} `);
const changed = () => isThere() && spawn('/bin/sh', ['-c', command], { stdio: 'ignore' });
if (need === 'path') fs.watch(path.dirname(place), changed);
else libc().watchUrgent(TABLE, changed);
console.log('listening');
setInterval(() => undefined, 3_600_000);
