// Runs `sh -c true` from Electron's main process, one at a time, and prints the milliseconds for all.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { app } from 'electron';

app.setPath('userData', path.join(process.env.HOME, 'bare'));
app.disableHardwareAcceleration();
app.whenReady().then(async () => {
  const start = performance.now();
  for (let n = 0; n < Number(process.env.JOBS); n++) await once(spawn('sh', ['-c', 'true']), 'close');
  console.log(performance.now() - start);
  app.exit();
});
