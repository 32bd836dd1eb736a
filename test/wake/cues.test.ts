import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { mountUnitOf } from '../../main/platform/linux/systemd-units.js';
import { taskScheduler } from '../../main/platform/windows/schtasks.js';
import { currentLauncher } from '../../main/wake/launcher.js';
import { entryName } from '../../main/wake/record.js';
import { AWKWARD, has } from '../support/installs.js';
import { run, start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { standIn } from '../support/stand-ins.js';
import { until } from '../support/until.js';

const hasSystemd = has('systemd-analyze');
const unitAt = async (place) => (await run('systemd-escape', ['--path', '--suffix=mount', place])).trim();

/** After `run-due` has found that the jobs must wait. No manager runs, but the real `systemctl` makes the links. */
async function waitingFor(...allNeeds) {
  const box = sandbox();
  const real = (await run('sh', ['-c', 'command -v systemctl'])).trim();
  standIn(box, { systemctl: `[ "$2" != enable ] || SYSTEMD_OFFLINE=1 exec ${real} "$@"`, crontab: 'exit 1' });
  const jobs = allNeeds.map((needs, index) => ({ name: `job ${index}`, command: 'true', needs }));
  await box.json('apply', box.write('jobs.json', JSON.stringify({ jobs })));
  await box.json('os', 'install');
  await box.json('run-due');
  const [folder, name] = [box.path('.config/systemd/user'), entryName(box.lullHome)];
  const hasService = (wants) => fs.existsSync(path.join(folder, wants, `${name}.service`));
  return Object.assign(box, {
    pathUnit: path.join(folder, `${name}.path`),
    unitFiles: () => fs.readdirSync(folder),
    mounts: () =>
      box
        .unitFiles()
        .flatMap((wants) => (/\.mount\.wants$/.test(wants) && hasService(wants) ? wants.slice(0, -6) : [])),
  });
}

test.runIf(hasSystemd).each(['/', '/.hidden/a.b', '/media/me/My Disk-2', '/mnt/é😀', `/${AWKWARD}`])(
  'the mount at %s has the name that systemd gives it',
  async (place) => expect(mountUnitOf(place)).toBe(await unitAt(place)),
);

test.runIf(hasSystemd)('systemd watches for a missing path until the job has run', async () => {
  const box = await waitingFor({ path: `~/${AWKWARD}/there` });
  const env = { ...box.env, SYSTEMD_LOG_LEVEL: 'debug', XDG_RUNTIME_DIR: box.home };
  const { stdout } = await start('systemd-analyze', ['--user', 'verify', '--man=no', box.pathUnit], { env })
    .done;
  expect(stdout).toContain(`PathChanged: ${box.path(AWKWARD)}/there\n`);
  expect(box.mounts()).toContain(await unitAt(box.path(AWKWARD)));

  box.write(`${AWKWARD}/there`, '');
  await box.json('run-due');
  expect([fs.existsSync(box.pathUnit), box.mounts()]).toEqual([false, []]);
});

test.runIf(hasSystemd)(
  'a mount starts the service, by its place or its label; uninstalling leaves nothing',
  async () => {
    const box = await waitingFor({ mounted: '~/My Disk' }, { mounted: { label: '100% Fotos' } });
    const user = (await run('id', ['-un'])).trim();
    const places = [box.path('My Disk'), `/media/${user}/100% Fotos`, `/run/media/${user}/100% Fotos`];
    expect(box.mounts().sort()).toEqual((await Promise.all(places.map(unitAt))).sort());
    await box.json('os', 'uninstall');
    expect(box.unitFiles()).toEqual([]);
  },
);

test.runIf(hasSystemd)(
  'a second look changes nothing, and a running scheduler takes the watch down',
  async () => {
    const box = await waitingFor({ path: '~/disk' });
    const calls = box.read('calls');
    await box.json('run-due');
    expect([box.read('calls'), fs.existsSync(box.pathUnit)]).toEqual([calls, true]);
    await box.serve();
    await until(() => !fs.existsSync(box.pathUnit), 'the watch to go');
  },
);

test.runIf(hasSystemd)('a path that a unit cannot spell is left to the timer', async () => {
  const box = await waitingFor({ path: '~/two\nlines' }, { path: '~/backslash\\' });
  expect([fs.existsSync(box.pathUnit), (await box.json('os', 'status')).wake.detail]).toEqual([
    false,
    expect.not.stringContaining('cannot set'),
  ]);
});

test.runIf(has('xmllint'))('a task subscribes once to each event that could end a wait', async () => {
  const box = sandbox();
  const cues = ['power', 'mount', 'label', 'network'].map((kind) => ({ kind, name: '' }));
  const entry = {
    name: 'x',
    home: box.home,
    launcher: currentLauncher(),
    at: null,
    isWatching: true,
    alarm: null,
    cues,
  };
  const task = box.write('task.xml', taskScheduler.plan(entry).files[0].content);
  const valueOf = async (file, xpath) => (await run('xmllint', ['--xpath', `string(${xpath})`, file])).trim();
  const events = [];
  for (const n of [1, 2, 3, 4]) {
    const query = await valueOf(task, `(//*[local-name()="Subscription"])[${n}]`);
    if (query) events.push(/EventID=(\d+)/.exec(await valueOf(box.write('query.xml', query), '//Select'))[1]);
  }
  expect(events).toEqual(['105', '1006', '10000']);
});
