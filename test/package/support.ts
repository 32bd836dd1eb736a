import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { run, start } from '../support/processes.js';
import { ROOT } from '../support/sandbox.js';
import { until } from '../support/until.js';

/** Runs as root, through sudo where this is another user. */
export const rootCommand = (...argv) =>
  process.getuid() === 0 ? [argv[0], argv.slice(1)] : ['sudo', ['-n', ...argv]];
export const asRoot = (...argv) => run(...rootCommand(...argv));

/** An ordinary user, who is removed again with all their files and processes. */
export async function throwAwayUser(mark = '') {
  const name = `lulltest${process.pid}${mark}`;
  const home = `/tmp/${name}`;
  await asRoot('useradd', '--create-home', '--home-dir', home, '--shell', '/bin/sh', name);
  const uid = Number(await run('id', ['-u', name]));
  const user = {
    name,
    home,
    /** Starts a program with the variables of a login, and `env`. */
    start(argv, env = {}, options = {}) {
      const variables = { HOME: home, SHELL: '/bin/sh', PATH: '/usr/bin:/bin', LANG: 'C.UTF-8', ...env };
      const switchUser = [
        'setpriv',
        `--reuid=${name}`,
        `--regid=${name}`,
        '--clear-groups',
        'env',
        '-i',
        '-C',
        home,
      ];
      const assignments = Object.entries(variables).map((pair) => pair.join('='));
      return start(...rootCommand(...switchUser, ...assignments, ...argv), options);
    },
    async run(argv, env, options) {
      const { code, stdout, stderr } = await user.start(argv, env, options).done;
      if (code !== 0) throw new Error(`${argv.join(' ')}: exit ${code}\n${stderr}`);
      return stdout;
    },
    read: (file) => user.run(['cat', file]),
    write: (file, input) => user.run(['tee', file], {}, { input }),
    /** The ids of this user's processes. A zombie counts as gone. */
    processes: () =>
      fs.readdirSync('/proc').filter((pid) => {
        try {
          const status = fs.readFileSync(`/proc/${Number(pid)}/status`, 'utf8');
          return status.includes(`\nUid:\t${uid}\t`) && !/\nState:\tZ/.test(status);
        } catch {
          return false;
        }
      }),
    async remove() {
      await asRoot('crontab', '-r', '-u', name).catch(() => undefined);
      await until(async () => {
        const left = user.processes();
        if (left.length) await asRoot('sh', '-c', `kill -KILL ${left.join(' ')}`);
        return !left.length;
      });
      await asRoot('userdel', '--force', '--remove', name);
    },
  };
  return user;
}

/** Builds the deb, and `withZip` that too, into a folder of its own. */
export async function buildDeb(env = process.env, { withZip = false } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-release-'));
  await run(process.execPath, [path.join(ROOT, 'scripts', 'dist.js'), folder, withZip ? 'all' : 'deb'], {
    env,
  });
  const built = (ending) =>
    fs.readdirSync(folder).flatMap((file) => (file.endsWith(ending) ? path.join(folder, file) : []))[0];
  fs.chmodSync(folder, 0o755);
  return { deb: built('.deb'), zip: built('.zip'), remove: () => fs.rmSync(folder, { recursive: true }) };
}
