import fs from 'node:fs';
import { expect, test } from 'vitest';
import { currentLauncher } from '../../../main/wake/launcher.js';
import { changeRecord, entryName } from '../../../main/wake/record.js';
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
  const verbs = () => box.read('calls').match(/(?<=^launchctl )\w+/gm) ?? [];
  return { box, label, verbs, agent: () => box.read(`Library/LaunchAgents/${label}.plist`) };
}

const RELOAD = ['bootout', 'bootstrap', 'bootstrap'];

test('a command reloads the agent, and tries again while launchd is busy', async () => {
  const { box, verbs, agent } = withLaunchd();
  await box.json('add', 'later', '--delay', '2d', '--', 'true');
  expect(verbs()).toEqual(RELOAD);
  expect(agent()).toContain('StartCalendarInterval');
});

test("the agent's own run-due is not unloaded under its job, but after its end", async () => {
  const { box, label, verbs, agent } = withLaunchd();
  await box.json('add', 'long', '--', 'until [ -e "$HOME/go" ]; do sleep 0.1; done');
  const before = agent();
  box.write('calls', '');
  const runDue = box.start(['run-due'], { env: { ...box.env, XPC_SERVICE_NAME: label } });
  await until(() => agent() !== before, 'the agent to be re-armed during the run');
  expect(verbs()).toEqual([]);

  box.write('go', '');
  expect(await runDue.exited).toBe(0);
  await expect.poll(verbs, { timeout: 30_000 }).toEqual(RELOAD);
  expect(agent()).not.toContain('StartCalendarInterval');
});
