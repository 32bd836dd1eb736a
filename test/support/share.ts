import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { until } from './until.js';

/** Mounts `~/behind` at `~/share` through FUSE, as a network share is. That takes root and bindfs, or the test is skipped. */
export async function share(box, context) {
  if (process.getuid?.() !== 0 || spawnSync('bindfs', ['--version']).error) context.skip();
  const [behind, path] = ['behind', 'share'].map((name) => box.path(name));
  for (const folder of [behind, path]) fs.mkdirSync(folder, { recursive: true });
  const server = spawn('bindfs', ['-f', '-o', 'attr_timeout=0,entry_timeout=0', behind, path], {
    stdio: 'ignore',
  });
  // Before the sandbox stops anything: a process that waits on the share cannot end.
  context.onTestFinished(() => {
    server.kill('SIGKILL');
    spawnSync('umount', ['--lazy', path]);
  });
  await until(
    () => server.exitCode !== null || fs.readFileSync('/proc/self/mounts', 'utf8').includes(` ${path} `),
  );
  if (server.exitCode !== null) context.skip();
  return { path, hang: () => server.kill('SIGSTOP') };
}
