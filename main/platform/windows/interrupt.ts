import fs from 'node:fs';
import { kernel32 } from './win32.js';

/*
 * A program of its own: `interrupt.js EVENT OWNER PID…` presses Ctrl+C (0) or Ctrl+Break (1) in the consoles of those
 * processes, and prints the ids of all who heard it. To do that it must join each console, and leave its own.
 */

const MAX_LISTED = 1024;
const [event = 0, owner, ...pids] = process.argv.slice(2).map(Number);
const heard = new Set<number>();

// It hears the key as well.
for (const signal of ['SIGINT', 'SIGBREAK']) process.on(signal, () => undefined);

for (const pid of pids) {
  kernel32('int FreeConsole()')();
  if (heard.has(pid) || !kernel32('int AttachConsole(uint)')(pid)) continue;
  kernel32('int SetConsoleCtrlHandler(void *, int)')(null, 1);
  const list = new Uint32Array(MAX_LISTED);
  const count = kernel32('uint GetConsoleProcessList(void *, uint)')(Buffer.from(list.buffer), MAX_LISTED);
  const present = [pid, ...list.slice(0, count)].filter((other) => other && other !== process.pid);
  // A console that Lull is in is the user's terminal.
  if (present.some((other) => other === owner)) continue;
  // Before the key, since joining a console forgets the handler that would let this process survive Ctrl+Break.
  fs.writeSync(1, `${present.join('\n')}\n`);
  for (const other of present) heard.add(other);
  kernel32('int GenerateConsoleCtrlEvent(uint, uint)')(event, 0);
}
