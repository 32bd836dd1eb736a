import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { shellWord } from '../../main/base/quote.js';
import { mayMount, privateMounts } from './backups.js';
import { run, start } from './processes.js';
import { CLI, ROOT, createSandbox } from './sandbox.js';
import { withoutRealSchedulers } from './stand-ins.js';

const USERS = { nobody: 65534, daemon: 1 };

/** It takes root to become another user, and to give that user disks. */
export const mayMakeLaptop = process.getuid?.() === 0 && mayMount;

/**
 * The sandbox of an ordinary user, with Lull's folder in its usual place and a disk plugged in at `disk`. Its mounts are
 * its own, and all that it starts runs as that user. `outside` leads the test to a path in those mounts.
 */
export async function laptop(onFinished, extraEnv = {}, user = 'nobody') {
  const id = USERS[user];
  const box = createSandbox({ LULL_SECRETS: 'file', USER: user, ...extraEnv }, '.local/share/lull');
  // The user may be unable to enter the folders above the checkout, so it is mounted here too.
  const installed = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'lull-installed-')));
  onFinished(async () => {
    await box.close();
    fs.rmdirSync(installed);
  });
  fs.chownSync(box.home, id, id);
  const mounts = await privateMounts(box);
  const disk = '/media/me/Backup';
  const behindDisk = '/run/disk';
  await mounts.sh(`
    mount --bind ${shellWord(ROOT)} ${installed} && mount -t tmpfs -o mode=755 media /media &&
    mount -t tmpfs -o mode=755 run /run && mkdir ${behindDisk} &&
    mount -t tmpfs -o uid=${id},gid=${id},mode=755 Backup ${behindDisk}`);
  const become = ['setpriv', `--reuid=${id}`, `--regid=${id}`, '--clear-groups'];
  const { write } = box;
  const moved = (word) => (word.startsWith(ROOT) ? installed + word.slice(ROOT.length) : word);

  Object.assign(box, {
    disk,
    mounts,
    /** What `lull` stands for in this user's shell. */
    commandLine: [process.execPath, moved(CLI)].map(shellWord).join(' '),
    outside: (...parts) => path.join(`/proc/${mounts.pid}/root`, ...parts),
    // The folder that `enter` starts in is seen without the mounts inside it.
    asUser: (words) => [...mounts.enter, ...become, 'env', '-C', box.home, ...words.map(moved)],
    sh(line) {
      const [file, ...args] = box.asUser(['sh', '-c', line]);
      return run(file, args, { env: box.env });
    },
    /** Starts a program that lasts until the sandbox is closed. */
    keepRunning(words) {
      const [file, ...args] = box.asUser(words);
      const started = start(file, args, { env: box.env });
      box.onClose(() => started.stop());
      return started;
    },
    write(name, content, options) {
      const file = write(name, content, options);
      for (let part = file; part !== box.home; part = path.dirname(part)) fs.chownSync(part, id, id);
      return file;
    },
    /** Playwright starts one program, and puts words of its own before the app's. */
    launcherOf(binary, args) {
      const line = box.asUser([binary]).map(shellWord).join(' ');
      const executablePath = box.write('bin/electron', `#!/bin/sh\nexec ${line} "$@"\n`, { mode: 0o755 });
      return { executablePath, args: args.map(moved) };
    },
    plugIn: () => mounts.sh(`mkdir -p ${disk} && mount --bind ${behindDisk} ${disk}`),
    /** Leaves the empty place behind, and open to the user, which is the worst case. */
    pullOut: () => mounts.sh(`umount --lazy ${disk} && chown ${id} ${disk}`),
  });
  await box.plugIn();
  return withoutRealSchedulers(box);
}
