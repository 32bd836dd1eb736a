import fs from 'node:fs';
import os from 'node:os';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runSteps } from '../../main/host/self-test/run.js';
import { siteIn } from '../../main/host/self-test/site.js';
import { takeStep } from '../../main/host/self-test/step.js';
import { armWakeUp } from '../../main/host/self-test/wake-up.js';
import { currentPlatform } from '../../main/platform/current.js';
import { hasTools } from '../support/backups.js';
import { sandbox } from '../support/sandbox.js';
import { firingTimer, namesWith, processesOf } from '../support/self-test.js';
import { standIn, withCrontab, withSystemd } from '../support/stand-ins.js';
import { until } from '../support/until.js';

const user = (onFinished) => withSystemd(sandbox({}, onFinished));
const wrapRestic = (box, line) =>
  standIn(box, { restic: `${line}\nPATH='${process.env.PATH}' exec restic "$@"` });

function expectNothingLeft(box) {
  expect([box.units(), fs.existsSync(siteIn(box.lullHome).folder), box.exists('.cache')]).toEqual([
    [],
    false,
    false,
  ]);
  return until(() => !processesOf(box.lullHome).length, 'its processes to end');
}

describe.runIf(hasTools)('the self-test', () => {
  test.concurrent(
    "passes beside the user's own Lull, once at a time, and leaves nothing",
    async ({ onTestFinished }) => {
      const box = user(onTestFinished);
      await box.json('add', 'mine', '--', 'true');
      const before = [fs.readdirSync(box.lullHome), (await box.json('show', 'mine')).runCount];
      const running = box.json('doctor', '--self-test');
      await until(() => box.units().length);
      expect(await box.lull('doctor', '--self-test')).toMatchObject({
        code: 1,
        stdout: expect.stringContaining('running already'),
      });
      const { steps, system } = await firingTimer(box, running);
      expect(namesWith(steps, 'passed')).toEqual(
        expect.arrayContaining('command stop secret copy backup proof restore wake-up clean-up'.split(' ')),
      );
      expect(namesWith(steps, 'skipped')).toContain('notification');
      expect(JSON.stringify([steps, system])).not.toContain(box.home);
      expect([fs.readdirSync(box.lullHome), (await box.json('show', 'mine')).runCount]).toEqual(before);
      await expectNothingLeft(box);
    },
  );

  test.concurrent.for([
    ['Ctrl+C', 'SIGINT', false],
    ['a kill', 'SIGKILL', false],
    ['a kill of all its processes', 'SIGKILL', true],
  ])('leaves nothing after %s during its backup', async ([, signal, isOfAll], { onTestFinished }) => {
    const box = user(onTestFinished);
    wrapRestic(box, '[ "$1" = backup ] && { echo $$ > "$HOME/restic"; exec sleep 600; }');
    const started = box.start(['doctor', '--self-test']);
    const restic = Number(await until(() => box.read('restic'), 'the backup', 120_000));
    for (const pid of [started.pid, ...(isOfAll ? [...processesOf(box.lullHome), restic] : [])])
      process.kill(pid, signal);
    const { code, stderr } = await started.done;
    if (signal === 'SIGINT')
      expect([code, stderr]).toEqual([1, expect.stringContaining('all that the test made is gone')]);
    // The entry that is left fires.
    if (isOfAll) await box.lull('run-due', '--home', siteIn(box.lullHome).closed.home);
    else await until(() => !box.exists('state'), 'the clean-up');
    await expectNothingLeft(box);
  });

  test.concurrent(
    'fails with a broken restic and a broken systemd, and names nobody',
    async ({ onTestFinished }) => {
      const box = user(onTestFinished);
      box.env.USER = 'ann';
      box.write('refuse', `no bus for ann on ${os.hostname()} in ${box.home}/run`);
      box.write('stuck', '');
      wrapRestic(box, '[ "$1" = restore ] && [ "$2" != --help ] && exit 0');
      const { code, stdout } = await box.lull('doctor', '--self-test', '--json');
      const { steps } = JSON.parse(stdout);
      expect([code, namesWith(steps, 'failed')]).toEqual([1, ['proof', 'restore', 'wake-up', 'clean-up']]);
      expect(steps.find(({ name }) => name === 'wake-up').message).toContain(
        'no bus for USER on COMPUTER in ~/run',
      );
    },
  );

  test('gives a report also where its folder cannot be made', async () => {
    const box = user();
    box.write('state', 'a file in the way');
    box.env.XDG_CURRENT_DESKTOP = 'XFCE';
    const { code, stdout } = await box.lull('doctor', '--self-test', '--json');
    expect([code, JSON.parse(stdout)]).toEqual([
      1,
      {
        system: expect.stringMatching(/XFCE$/),
        steps: [
          {
            name: 'self-test',
            result: 'failed',
            message: expect.stringContaining("cannot make Lull's folder LULL_HOME"),
          },
        ],
      },
    ]);
  });

  test('a scheduler that is not running is a failure only for a user who has switched the wake-up on', async () => {
    const box = withCrontab(sandbox());
    const cron = {
      ...(await currentPlatform.scheduler('cron')),
      obstacle: () => ({ detail: 'it is not running' }),
    };
    const platform = { ...currentPlatform, schedulers: ['cron'], scheduler: async () => cron };
    const take = () =>
      takeStep('wake-up', box.lullHome, () =>
        armWakeUp({ site: siteIn(box.lullHome), platform }, box.lullHome),
      );
    expect((await take()).result).toBe('skipped');
    await box.json('os', 'install');
    expect(await take()).toMatchObject({ result: 'failed', message: 'it is not running' });
  });

  test('each other step fails on a system that lets it down', async () => {
    const box = user();
    box.write('refuse', 'no');
    wrapRestic(box, 'exit 1');
    // A disk that loses what was written, for the subprocess that copies.
    const lossy = box.write(
      'lossy.cjs',
      `const fs = require('fs'), { renameSync } = fs;
      fs.renameSync = (from, to) => (/\\.part$/.test(from) && fs.truncateSync(from), renameSync(from, to));`,
    );
    for (const [name, value] of Object.entries({
      PATH: box.env.PATH,
      HOME: box.home,
      NODE_OPTIONS: `-r ${lossy}`,
    }))
      vi.stubEnv(name, value);
    vi.spyOn(os, 'cpus').mockReturnValue([]);
    onTestFinished(() => {
      vi.unstubAllEnvs();
      vi.restoreAllMocks();
      for (const pid of processesOf(box.lullHome)) process.kill(pid);
    });
    const [processes, probes] = await Promise.all([currentPlatform.processes(), currentPlatform.probes()]);
    const silent = { source: 'nothing', pollMs: 60_000, read: async () => ({}) };
    const platform = {
      ...currentPlatform,
      signalsMayLack: false,
      signals: async () => ({ power: silent, network: silent, idle: silent }),
      probes: async () => ({
        ...probes,
        mounts: async () => [],
        isVpnUp: async () => null,
        isSavingPower: async () => null,
      }),
      keyring: async () => ({
        name: 'sieve',
        isAvailable: async () => true,
        put: async () => '',
        get: async () => 'other',
      }),
      processes: async () => ({
        ...processes,
        launchOf: (command, ...rest) =>
          processes.launchOf(command === 'echo café' ? 'echo caf?' : command, ...rest),
        start: (launch, options) =>
          processes.start(
            options.env.LULL_JOB === 'script' ? { file: '/bin/false', args: [] } : launch,
            options,
          ),
        stopTree: async ({ marks }) => marks.forEach(({ pid }) => process.kill(pid)),
      }),
    };
    const steps = [];
    fs.mkdirSync(siteIn(box.lullHome).files, { recursive: true });
    const tell = ({ step }) => step && steps.push(step);
    await runSteps({ home: box.lullHome, platform, signal: new AbortController().signal, tell });
    expect(Object.fromEntries(steps.map(({ name, message }) => [name, message]))).toMatchObject({
      command: expect.stringContaining('caf?'),
      stop: 'a process of the cancelled run is still there',
      secret: 'a job has got another value',
      copy: expect.stringContaining('differs'),
      backup: expect.not.stringContaining('its log'),
    });
    expect([namesWith(steps, 'passed'), namesWith(steps, 'skipped')]).toEqual([[], ['proof', 'restore']]);
  });
});
