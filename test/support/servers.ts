import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { condaProgram } from '../../scripts/conda-programs.js';
import { freePort } from './http-server.js';
import { run, start } from './processes.js';
import { until } from './until.js';

/* Real servers for backups, on loopback. */

export const hasS3 = process.env.CI === 'true' || condaProgram('rclone') !== undefined;

export const S3_KEYS = { AWS_ACCESS_KEY_ID: 'AKLOOPBACK', AWS_SECRET_ACCESS_KEY: 'made-up-secret-key' };

/** It outlasts any sandbox, as a server outlasts a laptop. */
async function rcloneServer(onFinished, words) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'lull-server-')));
  const address = `127.0.0.1:${await freePort()}`;
  let server;
  const served = {
    folder,
    url: `http://${address}`,
    stop: () => server.stop(),
    async start(more = words) {
      server = start(condaProgram('rclone'), ['serve', ...more, '--addr', address, '--config=', folder]);
      await until(() => server.output().includes(address), 'the server to listen');
    },
  };
  onFinished(async () => {
    await served.stop();
    fs.rmSync(folder, { recursive: true });
  });
  await served.start();
  return served;
}

/** With one bucket, `backups`. */
export async function s3Server(onFinished) {
  const keysOf = (keys) => ['s3', '--auth-key', Object.values(keys).join()];
  const served = await rcloneServer(onFinished, keysOf(S3_KEYS));
  fs.mkdirSync(path.join(served.folder, 'backups'));
  await served.stop();
  await served.start();
  return Object.assign(served, {
    place: `s3:${served.url}/backups/lull`,
    async changeKeys(keys) {
      await served.stop();
      await served.start(keysOf(keys));
    },
  });
}

export async function appendOnlyServer(onFinished) {
  const served = await rcloneServer(onFinished, ['restic', '--append-only']);
  return Object.assign(served, { place: `rest:${served.url}/lull` });
}

export const mayLogIn = process.getuid?.() === 0 && fs.existsSync('/usr/sbin/sshd');

/** An sshd with one user, `keeper`, who has a password. Only its own mounts know that user. */
export async function sftpServer(onFinished, password = "it's $ecret") {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'lull-server-')));
  const at = (name) => path.join(folder, name);
  const port = await freePort();
  fs.chmodSync(folder, 0o755);
  fs.mkdirSync(at('home'));
  fs.chownSync(at('home'), 60_001, 60_001);
  const hash = (await run('openssl', ['passwd', '-6', password])).trim();
  // A whole folder, since a mount on one file is lost when another test adds a user to the machine.
  fs.mkdirSync(at('etc'));
  fs.writeFileSync(
    at('etc/passwd'),
    `${fs.readFileSync('/etc/passwd')}keeper:x:60001:60001::${at('home')}:/bin/sh\n`,
  );
  fs.writeFileSync(at('etc/shadow'), `keeper:${hash}:19000::::::\n`);
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${at('key')}`,
    'PidFile none',
    'UsePAM no',
    'Subsystem sftp internal-sftp',
  ];
  fs.writeFileSync(at('sshd.conf'), `${settings.join('\n')}\n`);
  let server;
  const served = {
    ...{ port, password, home: at('home'), place: `sftp://keeper@127.0.0.1:${port}/lull` },
    stop: () => server?.stop(),
    /** Each start has a new host key. */
    async start() {
      await served.stop();
      await run('sh', ['-c', `rm -f key key.pub; ssh-keygen -qt ed25519 -N '' -f key`], { cwd: folder });
      served.hostKey = (await run('ssh-keygen', ['-lf', at('key.pub')])).split(' ')[1];
      const own = `mount -t tmpfs run /run && mkdir /run/sshd && mount --bind etc /etc`;
      server = start(
        'unshare',
        ['--mount', 'sh', '-c', `${own} && exec /usr/sbin/sshd -De -f ${at('sshd.conf')}`],
        { cwd: folder },
      );
      await until(() => server.output().includes('Server listening'), 'sshd');
    },
  };
  onFinished(async () => {
    await served.stop();
    fs.rmSync(folder, { recursive: true });
  });
  await served.start();
  return served;
}

/** ssh finds its files through the user database, and not through HOME. */
export function withOwnSsh(box, settings = '') {
  box.write(
    '.ssh/config',
    `${settings}\nHost *\nUserKnownHostsFile ${box.path('.ssh/known_hosts')}\nIdentityFile none\nIdentityAgent none\n`,
  );
  box.write('bin/ssh', `#!/bin/sh\nexec /usr/bin/ssh -F "$HOME/.ssh/config" "$@"\n`, { mode: 0o755 });
  return box;
}
