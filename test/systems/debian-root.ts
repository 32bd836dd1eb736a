import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { run, start } from '../support/processes.js';
import { until } from '../support/until.js';

/** The one user who has the same id on every Debian, so that this machine's buses know them too. */
export const NOBODY = 65534;

const KEPT = process.env.LULL_TEST_ROOTS ?? '/var/tmp/lull-test-roots';

/**
 * Changes go to a layer on top, and /tmp is this machine's, so that a test's files have one path on both sides. The
 * sockets of an Xwayland stay inside; Xvfb is reached by its abstract one.
 */
const MOUNT = `mount -t overlay overlay -o "lowerdir=$0,upperdir=changes,workdir=work" root
mount -t proc proc root/proc
for folder in dev sys tmp; do mount --rbind "/$folder" "root/$folder"; done
mount -t tmpfs tmpfs root/tmp/.X11-unix
exec chroot root sh -c 'echo ready; exec sleep infinity'`;

/** Made once and kept, since it takes minutes. Another list of packages gets another folder. */
async function keptRoot(name, release, packages) {
  const root = path.join(KEPT, `${name}-${release}`);
  const list = `${root}.packages`;
  if (fs.existsSync(list) && fs.readFileSync(list, 'utf8') === `${packages}`) return root;
  fs.rmSync(root, { recursive: true, force: true });
  fs.mkdirSync(KEPT, { recursive: true });
  const lean = ['force-unsafe-io', 'path-exclude=/usr/share/locale/*'].map((option) => `--dpkgopt=${option}`);
  await run('mmdebstrap', ['--variant=apt', ...lean, `--include=${packages}`, release, root]);
  fs.writeFileSync(list, `${packages}`);
  return root;
}

function namespaceOf(pid) {
  try {
    return fs.readlinkSync(`/proc/${pid}/ns/mnt`);
  } catch {
    return undefined;
  }
}

/** A Debian of its own in a mount namespace, so that a desktop's packages and services stay off this machine. */
export async function enterDebian(name, release, packages) {
  const kept = await keptRoot(name, release, packages);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-root-'));
  for (const part of ['changes', 'work', 'root']) fs.mkdirSync(path.join(folder, part));
  const holder = start('unshare', ['--mount', '--propagation=private', 'sh', '-ec', MOUNT, kept], {
    cwd: folder,
  });
  await until(() => /ready/.test(holder.output()) || holder.child.exitCode !== null, 'the mounts');
  if (holder.child.exitCode !== null) throw new Error(holder.output());
  const namespace = namespaceOf(holder.pid);
  const enter = [`--target=${holder.pid}`, '--mount', '--root', '--wd'];

  return {
    asRoot: (...argv) => run('nsenter', [...enter, ...argv]),
    /** Starts a program as an ordinary user, with no variables but `env`. */
    start(argv, env, options) {
      const user = [`--setuid=${NOBODY}`, `--setgid=${NOBODY}`];
      const variables = Object.entries(env).map((pair) => pair.join('='));
      return start(
        'nsenter',
        [...enter, ...user, 'env', '-i', '-C', env.HOME, ...variables, ...argv],
        options,
      );
    },
    async close() {
      // A desktop's programs start helpers that outlive them.
      await until(() => {
        const left = fs.readdirSync('/proc').filter((pid) => Number(pid) && namespaceOf(pid) === namespace);
        for (const pid of left) process.kill(Number(pid), 'SIGKILL');
        return !left.length;
      }, 'its processes to end');
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
