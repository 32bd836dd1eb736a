import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { shellWord } from '../../main/base/quote.js';
import { run } from '../support/processes.js';

const RELEASE = process.env.LULL_TEST_DEBIAN ?? 'trixie';
const PACKAGES = [
  ...['systemd', 'systemd-sysv', 'dbus', 'dbus-user-session', 'libpam-systemd', 'polkitd', 'udev', 'kmod'],
  ...['linux-image-amd64', 'tzdata', 'procps', 'libnss3', 'libgbm1', 'libxss1', 'restic'],
  ...['libgtk-3-0', 'libasound2'].map((name) => (RELEASE === 'bookworm' ? name : `${name}t64`)),
];
export const USER = { name: 'user', uid: 1000, home: '/home/user' };

/** Runs each line from the second serial port as a script, and answers with its exit code and output. */
const AGENT = `#!/bin/sh
exec </dev/ttyS1 >/dev/ttyS1
stty raw -echo
echo ready
while read -r script; do
  echo "$script" | base64 -d >/run/script
  sh -e /run/script </dev/null >/run/output 2>&1
  echo "$? $(base64 -w0 /run/output)"
done
`;
const AGENT_UNIT = `[Unit]
After=systemd-logind.service systemd-user-sessions.service
[Service]
ExecStart=/usr/local/bin/agent
Environment=LANG=C.UTF-8
[Install]
WantedBy=multi-user.target
`;

async function makeDisk(folder, debs) {
  const root = path.join(folder, 'root');
  const write = (file, content, mode) => fs.writeFileSync(path.join(root, file), content, { mode });
  const inRoot = (...argv) => run('chroot', [root, ...argv]);
  const kept = process.env.LULL_TEST_GUEST_ROOT;
  if (!kept || !fs.existsSync(kept))
    await run('mmdebstrap', ['--variant=minbase', `--include=${PACKAGES}`, RELEASE, kept ?? root]);
  if (kept) await run('cp', ['-a', kept, root]);

  for (const [name, file] of Object.entries(debs))
    fs.copyFileSync(file, path.join(root, 'root', `${name}.deb`));
  await inRoot('dpkg', '--install', '/root/lull.deb');
  await inRoot('useradd', '--create-home', `--uid=${USER.uid}`, USER.name);
  write('usr/local/bin/agent', AGENT, 0o755);
  write('etc/systemd/system/agent.service', AGENT_UNIT);
  await inRoot('systemctl', 'enable', 'agent.service');
  // Moving the clock would set these off.
  const chores = ['apt-daily', 'apt-daily-upgrade', 'dpkg-db-backup', 'e2scrub_all', 'fstrim'];
  await inRoot('systemctl', 'mask', 'serial-getty@ttyS0.service', ...chores.map((name) => `${name}.timer`));

  for (const name of ['vmlinuz', 'initrd.img'])
    fs.copyFileSync(path.join(root, name), path.join(folder, name));
  await run('mke2fs', ['-q', '-t', 'ext4', '-d', root, path.join(folder, 'disk.img'), '3G']);
  fs.rmSync(root, { recursive: true });
}

/**
 * A Debian machine with no network, in QEMU's software emulation: its systemd, clock, sleep and power are its own.
 * `debs.lull` is installed, and each of `debs` lies in /root.
 */
export async function createGuest(debs) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-guest-'));
  let qemu;
  let lines;

  async function answer() {
    const { value, done } = await lines.next();
    if (done)
      throw new Error(
        `the guest has gone:\n${fs.readFileSync(path.join(folder, 'console'), 'utf8').slice(-2000)}`,
      );
    return value;
  }
  const send = (script) => qemu.stdin.write(`${Buffer.from(script).toString('base64')}\n`);
  let line = Promise.resolve();

  const guest = {
    async boot(time = Date.now()) {
      const options = {
        ...{ accel: 'tcg', cpu: 'max', m: '2000', nic: 'none', display: 'none', monitor: 'none' },
        ...{
          kernel: 'vmlinuz',
          initrd: 'initrd.img',
          append: 'root=/dev/sda rw console=ttyS0 quiet mitigations=off',
        },
        drive: 'file=disk.img,format=raw,if=ide,cache=unsafe',
        rtc: `base=${new Date(time).toISOString().slice(0, 19)}`,
      };
      const args = Object.entries(options).flatMap(([name, value]) => [`-${name}`, value]);
      qemu = spawn('qemu-system-x86_64', [...args, '-serial', 'file:console', '-serial', 'stdio'], {
        cwd: folder,
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      lines = readline.createInterface({ input: qemu.stdout })[Symbol.asyncIterator]();
      while (!(await answer()).includes('ready'));
    },
    async powerOff() {
      send('systemctl poweroff');
      await once(qemu, 'exit');
    },
    /** Runs a script as root, and gives what it printed. Throws if it fails. */
    root(script) {
      const result = line.then(async () => {
        send(script);
        const [code, encoded = ''] = (await answer()).split(' ');
        const output = Buffer.from(encoded, 'base64').toString().trim();
        if (code !== '0') throw new Error(`${script}\nexit ${code}: ${output}`);
        return output;
      });
      line = result.catch(() => undefined);
      return result;
    },
    /** The same as the user, with the way to their manager, but without a login of its own. */
    user(script) {
      const runtime = `/run/user/${USER.uid}`;
      const env = `HOME=${USER.home} XDG_RUNTIME_DIR=${runtime} DBUS_SESSION_BUS_ADDRESS=unix:path=${runtime}/bus`;
      const become = `setpriv --reuid=${USER.uid} --regid=${USER.uid} --init-groups`;
      return guest.root(`cd ${USER.home}; ${become} env -u INVOCATION_ID ${env} sh -ec ${shellWord(script)}`);
    },
    /** Waits until a script of the user's succeeds. */
    until: (script, seconds = 180) =>
      guest.user(
        `n=0; until { ${script}; } >/dev/null 2>&1; do [ $((n += 1)) -lt ${seconds} ]; sleep 1; done`,
      ),
    now: async () => Number(await guest.root('date +%s')) * 1000,
    setClock: (time) => guest.root(`date -s @${Math.floor(time / 1000)}`),
    async close() {
      if (qemu?.kill('SIGKILL')) await once(qemu, 'exit');
      fs.rmSync(folder, { recursive: true, force: true });
    },
  };
  await makeDisk(folder, debs).catch(async (error) => {
    await guest.close();
    throw error;
  });
  return guest;
}
