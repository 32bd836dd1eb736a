import fs from 'node:fs';
import { expect, test } from 'vitest';
import { currentLauncher } from '../../../main/wake/launcher.js';
import { changeRecord, entryName } from '../../../main/wake/record.js';
import { run } from '../../support/processes.js';
import { sandbox } from '../../support/sandbox.js';
import { standIn } from '../../support/stand-ins.js';
import { until } from '../../support/until.js';

/** Lull as installed on a Mac, whose `launchctl` refuses the first load after each unload, as the real one may. */
function withLaunchd() {
  const box = sandbox();
  standIn(box, {
    launchctl: 'case $1 in bootout) touch "$HOME/busy" ;; bootstrap) ! rm "$HOME/busy" || exit 5 ;; esac',
  });
  fs.mkdirSync(box.lullHome);
  changeRecord(box.lullHome, { wake: { backend: 'launchd', launcher: currentLauncher(), at: null } });
  const label = `app.lull.wake.${entryName(box.lullHome)}`;
  const verbs = () => box.read('calls').match(/(?<=^launchctl )boot\w+/gm) ?? [];
  return { box, label, verbs, agent: () => box.read(`Library/LaunchAgents/${label}.plist`) };
}

const RELOAD = ['bootout', 'bootstrap', 'bootstrap'];

test("Lull 0.1's agent is reloaded once, with a second try while launchd is busy, and then left alone", async () => {
  const { box, verbs, agent } = withLaunchd();
  await box.json('add', 'later', '--delay', '2d', '--', 'true');
  const first = agent();
  const { jobs } = await box.json('add', 'sooner', '--delay', '1d', '--', 'true');
  expect(verbs()).toEqual(RELOAD);
  expect(agent()).toBe(first);
  expect((await box.json('os', 'status')).wake.nextWakeAt).toBe(jobs[0].nextRunAt);
});

test("the agent's command waits for a deadline that comes before its next call", async () => {
  const { box, agent } = withLaunchd();
  await box.json('run-due');
  await box.json('add', 'soon', '--delay', '6s', '--', 'touch', 'ran');
  const [, list] = /ProgramArguments<\/key>\s*<array>(.*?)<\/array>/s.exec(agent());
  const [program, ...args] = [...list.matchAll(/<string>(.*)<\/string>/g)].map(([, word]) =>
    word.replaceAll('&gt;', '>'),
  );
  await run(program, args, { env: box.env });
  expect(box.exists('ran')).toBe(true);
});

test.each(['LULL_AGENT', 'XPC_SERVICE_NAME'])(
  "the agent's own run-due, known by %s, is not unloaded under its job, but after its end",
  async (variable) => {
    const { box, label, verbs, agent } = withLaunchd();
    const record = box.read('state/os.json');
    await box.json('add', 'long', '--', 'until [ -e "$HOME/go" ]; do sleep 0.1; done');
    // As after an update.
    box.write('state/os.json', record);
    box.write(`Library/LaunchAgents/${label}.plist`, 'earlier');
    box.write('calls', '');
    const runDue = box.start(['run-due'], { env: { ...box.env, [variable]: label } });
    await until(() => agent().includes(`<key>LULL_AGENT</key>`), 'the agent to be rewritten during the run');
    expect(verbs()).toEqual([]);

    box.write('go', '');
    expect(await runDue.exited).toBe(0);
    await expect.poll(verbs, { timeout: 30_000 }).toEqual(RELOAD);
  },
);
