import { spawn } from 'node:child_process';
import { SECOND } from '../../base/units.js';

const TIMEOUT = 3 * SECOND;

/** One for each path: a process that hangs on a dead mount cannot always be killed, and they must not pile up. */
const asking = new Map<string, Promise<boolean | null>>();

export function existsWithTimeout(file: string): Promise<boolean | null> {
  const answer =
    asking.get(file) ??
    new Promise((resolve) => {
      // `df` asks the server. The kernel may answer a plain `stat` from its cache.
      const child = spawn('df', ['-P', file], { stdio: 'ignore', cwd: '/' });
      const timer = setTimeout(() => {
        resolve(null);
        child.unref();
        child.kill('SIGKILL');
      }, TIMEOUT);
      const end = (exists: boolean | null) => {
        clearTimeout(timer);
        asking.delete(file);
        resolve(exists);
      };
      child.on('error', () => end(null)).on('exit', (code) => end(code === 0));
    });
  asking.set(file, answer);
  return answer;
}
