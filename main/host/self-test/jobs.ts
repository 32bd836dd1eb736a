import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../../base/errors.js';
import { ownProgram } from '../../base/own-program.js';
import { SECOND } from '../../base/units.js';
import { type Steps, addJob, resultOf, runJob, troubleOf } from './scene.js';
import { STEP_TIMEOUT, insist, until } from './step.js';

const WORD = 'café';
const GENERATIONS = 3;
const GONE_WITHIN = 10 * SECOND;

/** Each starts the next in a group of its own, and notes its id. Should the test be killed, they end by themselves. */
const FAMILY = `const left = Number(process.argv[2]) - 1;
if (left) require('node:child_process').spawn(process.execPath, [__filename, left], { detached: true, stdio: 'ignore', windowsHide: true });
require('node:fs').writeFileSync('pid-' + left, String(process.pid));
setTimeout(() => undefined, ${STEP_TIMEOUT});
`;

function isRunning(pid: number): boolean {
  try {
    // Where nothing clears them away, as in a container, Linux keeps the ids of orphans that have ended.
    const stat = `/proc/${pid}/stat`;
    return fs.existsSync(stat) ? !/\) [ZX] /.test(fs.readFileSync(stat, 'utf8')) : process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

export const JOB_STEPS: Steps = {
  async command(scene) {
    const log = await runJob(scene, { name: 'echo', command: `echo ${WORD}` });
    insist(log.trim() === WORD, `its log has ${JSON.stringify(log.slice(0, 200))} in place of "${WORD}"`);
    await addJob(scene, { name: 'exit', command: 'exit 3' });
    await resultOf(scene, 'exit');
    const [run] = (await scene.api.call('runs.list', { job: 'exit' })).runs;
    insist(run?.exitCode === 3, `"exit 3" has come back as ${run?.exitCode}`);
    return 'a shell line ran, and its output and exit code came back';
  },

  async script(scene) {
    const script = path.join(scene.site.files, 'sum.ts');
    fs.writeFileSync(script, 'export default (): number => 40 + 2;\n');
    await runJob(scene, { name: 'script', script });
    const { output } = await resultOf(scene, 'script');
    insist(output === 42, `it has given ${JSON.stringify(output)} in place of 42`);
    return 'a TypeScript module ran, and its result came back';
  },

  async stop(scene) {
    const { api, site, signal } = scene;
    const family = path.join(site.files, 'family.cjs');
    fs.writeFileSync(family, FAMILY);
    const command = [ownProgram(), family, String(GENERATIONS)];
    await addJob(scene, { name: 'family', command, cwd: site.files, env: { ELECTRON_RUN_AS_NODE: '1' } });
    const pids: number[] = [];
    for (let index = 0; index < GENERATIONS; index++) {
      const file = path.join(site.files, `pid-${index}`);
      const started = async () => {
        const job = await api.call('jobs.get', { job: 'family' });
        insist(job.state !== 'failed', troubleOf(job));
        return fs.existsSync(file) ? Number(fs.readFileSync(file, 'utf8')) : 0;
      };
      pids.push(await until(started, 'its processes have not started', { signal }));
    }
    insist(pids.every(isRunning), 'its processes have ended by themselves');
    await api.call('jobs.cancel', { names: ['family'] });
    const hasEnded = async () => (await api.call('runs.list', { job: 'family' })).runs[0]?.end;
    await until(hasEnded, 'the cancelled run has not ended', { signal });
    await until(() => !pids.some(isRunning), 'a process of the cancelled run is still there', {
      signal,
      timeoutMs: GONE_WITHIN,
    });
    return `Cancel ended a tree of ${GENERATIONS} processes`;
  },

  async secret(scene) {
    const value = `pä"ss ${crypto.randomUUID()}`;
    const { backend } = await scene.api.call('secrets.set', { name: 'SELF_TEST', value });
    const script = path.join(scene.site.files, 'secret.mjs');
    // Backwards, since Lull hides the value itself in a result too.
    fs.writeFileSync(
      script,
      'export default () => (console.log(process.env.KEY), [...process.env.KEY].reverse().join(""));\n',
    );
    const log = await runJob(scene, { name: 'secret', script, env: { KEY: '${secret:SELF_TEST}' } });
    const { output } = await resultOf(scene, 'secret');
    insist(output === [...value].reverse().join(''), 'a job has got another value');
    insist(!log.includes(value), "its value stands in the job's log");
    const place = backend.startsWith('keyring') ? `the ${backend}` : 'a file';
    return `stored in ${place}, given to a job, and hidden in its log`;
  },
};
