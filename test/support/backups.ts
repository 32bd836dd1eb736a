import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { freePort } from './http-server.js';
import { has } from './installs.js';
import { run, start } from './processes.js';
import { CLI, ROOT, sandbox } from './sandbox.js';
import { until } from './until.js';

/* Real backup programs, a real sshd and real mounts, all inside a sandbox. */

const isRoot = process.getuid?.() === 0;
const inCi = process.env.CI === 'true';

/** In CI nothing is skipped: what is missing there fails. */
export const hasTools =
  inCi || ['restic', 'borg', 'sqlite3', 'rsync', 'rclone', '/usr/sbin/sshd', 'ssh-agent'].every(has);
const UNSHARE = isRoot ? ['--mount'] : ['--map-root-user', '--mount'];
export const mayMount =
  spawnSync('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'probe', os.tmpdir()]).status === 0;

export const currentRestic = () => fromCondaForge('restic', 'restic>=0.17.1');

/** The folder of one of conda-forge's programs, which is fetched once. */
export function fromCondaForge(name, wanted) {
  const prefix = path.join(ROOT, 'node_modules', '.cache', 'lull', name);
  if (!fs.existsSync(path.join(prefix, 'bin', name))) {
    const channel = ['--override-channels', '-c', 'conda-forge'];
    execFileSync('micromamba', ['create', '-yq', '-r', `${prefix}-root`, '-p', prefix, ...channel, wanted]);
  }
  return path.join(prefix, 'bin');
}

/** A sandbox with a folder `data`, and the variables that the tools need. `bin` comes first in its PATH. */
export function backupBox(onFinished, { bin = '', megabytes = 1 } = {}) {
  const box = sandbox(
    { RESTIC_PASSWORD: 'right', BORG_PASSPHRASE: 'right', LULL_SECRETS: 'file' },
    onFinished,
  );
  box.env.PATH = [box.path('bin'), bin, box.env.PATH].filter(Boolean).join(':');
  box.write('.profile', `PATH="${box.env.PATH}"\n`);
  for (let index = 0; index < megabytes; index += 1) box.write(`data/file-${index}`, randomBytes(1_000_000));
  return Object.assign(box, {
    sh: (line) => run('sh', ['-c', line], { env: box.env, cwd: box.home }),
    set: (signals) => box.client.api.call('signals.set', signals),
    list: (folder) => (box.exists(folder) ? fs.readdirSync(box.path(folder)) : []),
    /** Starts `lull serve` through `wrapper`. Like a user's, it cannot read a file that is closed to it. */
    async serveAsUser(wrapper = []) {
      const limits = isRoot ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search'] : [];
      const [file, ...args] = [...wrapper, ...limits, process.execPath, CLI, 'serve'];
      const server = start(file, args, { env: box.env, cwd: box.home });
      box.onClose(() => server.stop());
      await until(() => server.output().includes('is running jobs'), 'lull serve to start');
      return server;
    },
  });
}

/** A mount table of the sandbox's own. What is started through `enter` sees it, and nothing else does. */
export async function privateMounts(box) {
  const holder = start('unshare', [...UNSHARE, 'sh', '-c', 'echo ready; exec sleep infinity']);
  box.onClose(() => holder.stop());
  await until(() => holder.output().includes('ready'), 'a mount namespace');
  const enter = [
    'nsenter',
    `--target=${holder.pid}`,
    '--mount',
    `--wd=${box.home}`,
    ...(isRoot ? [] : ['--user', '--preserve-credentials']),
  ];
  return {
    enter,
    pid: holder.pid,
    sh: (line) => run(enter[0], [...enter.slice(1), 'sh', '-c', line], { env: box.env }),
  };
}

/** An sshd on loopback that the sandbox knows as `nas`. Its key is only in an agent, whose socket this gives. */
export async function sshServer(box) {
  const port = await freePort();
  await box.sh(`ssh-keygen -qt ed25519 -N '' -f host-key; ssh-keygen -qt ed25519 -N '' -f key`);
  const lines = (settings) =>
    Object.entries(settings)
      .map((pair) => `${pair.join(' ')}\n`)
      .join('');
  box.write(
    'sshd.conf',
    lines({
      ListenAddress: `127.0.0.1:${port}`,
      HostKey: box.path('host-key'),
      AuthorizedKeysFile: box.path('key.pub'),
      PidFile: 'none',
      StrictModes: 'no',
      PasswordAuthentication: 'no',
      KbdInteractiveAuthentication: 'no',
      PermitUserRC: 'no',
      SetEnv: `HOME=${box.home}`,
      Subsystem: 'sftp internal-sftp',
    }),
  );
  box.write(
    'ssh.conf',
    lines({
      Host: 'nas',
      HostName: '127.0.0.1',
      Port: port,
      BatchMode: 'yes',
      StrictHostKeyChecking: 'no',
      UserKnownHostsFile: '/dev/null',
      IdentityFile: 'none',
      LogLevel: 'ERROR',
    }),
  );
  // ssh finds its settings through the user database, and not through HOME.
  box.write('bin/ssh', `#!/bin/sh\nexec /usr/bin/ssh -F ${box.path('ssh.conf')} "$@"\n`, { mode: 0o755 });
  const daemon = `exec /usr/sbin/sshd -De -f ${box.path('sshd.conf')}`;
  // As root it insists on a folder in /run.
  const server = isRoot
    ? start('unshare', ['--mount', 'sh', '-c', `mount -t tmpfs run /run && mkdir /run/sshd && ${daemon}`])
    : start('sh', ['-c', daemon]);
  const socket = box.path('agent.sock');
  const agent = start('ssh-agent', ['-D', '-a', socket]);
  box.onClose(() => Promise.all([server.stop(), agent.stop()]));
  await until(
    () => server.output().includes('Server listening') && box.exists('agent.sock'),
    'sshd and its agent',
  );
  await box.sh(`SSH_AUTH_SOCK=${socket} ssh-add -q key && rm key`);
  return { socket, server };
}

/** Runs a job once more, and gives its result. */
export async function runAgain(box, name) {
  await box.client.api.call('jobs.run', { names: [name] });
  return (await box.client.wait(name, { timeoutMs: 120_000 })).lastResult;
}

/** Changes a byte in the largest data file of a repository, and gives what puts it right again. */
export function damagePack(repository) {
  const [pack] = fs
    .readdirSync(path.join(repository, 'data'), { recursive: true })
    .map((name) => path.join(repository, 'data', name))
    .filter((file) => fs.statSync(file).isFile())
    .sort((one, other) => fs.statSync(other).size - fs.statSync(one).size);
  const flip = () => {
    const bytes = fs.readFileSync(pack);
    bytes[bytes.length >> 1] ^= 0xff;
    fs.chmodSync(pack, 0o600);
    fs.writeFileSync(pack, bytes);
  };
  flip();
  return flip;
}

export const mayMountExfat =
  isRoot && ['mkfs.exfat', 'mount.exfat-fuse'].every(has) && fs.existsSync('/dev/loop-control');

/** A real exFAT disk for `place`, in the sandbox's own mounts. `path` leads into it from outside them. */
export async function exfatDisk(box, mounts, place, megabytes = 64) {
  await box.sh(`truncate -s ${megabytes}M disk.img && mkfs.exfat disk.img`);
  const loop = (await box.sh('losetup --find --show disk.img')).trim();
  let driver;
  const disk = {
    path: (...parts) => path.join(`/proc/${mounts.pid}/root`, place, ...parts),
    async plugIn() {
      await mounts.sh(`mkdir -p '${place}'`);
      // Only with its debug output does the driver stay in the foreground.
      const mount = `exec mount.exfat-fuse -d ${loop} '${place}' >/dev/null 2>&1`;
      driver = start(mounts.enter[0], [...mounts.enter.slice(1), 'sh', '-c', mount]);
      await until(
        () => fs.readFileSync(`/proc/${mounts.pid}/mounts`, 'utf8').includes(` ${place} `),
        'the disk',
      );
    },
    async pullOut() {
      await mounts.sh(`umount --lazy '${place}'`);
      await driver.done;
    },
  };
  box.onClose(async () => {
    await driver?.stop();
    await box.sh(`losetup --detach ${loop}`);
  });
  await disk.plugIn();
  return disk;
}
