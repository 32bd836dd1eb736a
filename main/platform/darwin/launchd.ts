import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { shellWord } from '../../base/quote.js';
import { HOUR, MINUTE } from '../../base/units.js';
import { APP_ID } from '../app-id.js';
import {
  type Backend,
  type Entry,
  type Plan,
  RECHECK,
  absent,
  precheckFile,
  runDueArguments,
  writeFiles,
} from '../entries.js';
import { attempt, run } from '../exec.js';
import { agentFile, plist } from './plist.js';

/** For about five seconds after a bootout, launchd refuses to load the same label. */
const LOAD_TRIES = 12;

const labelOf = (name: string): string => `app.lull.wake.${name}`;
const domain = (): string => `gui/${process.getuid?.() ?? 501}`;
const unload = (name: string): string[] => ['launchctl', 'bootout', `${domain()}/${labelOf(name)}`];
const load = (name: string): string[] => ['launchctl', 'bootstrap', domain(), agentFile(labelOf(name))];

/** Login Items names an agent after its program, unless that has a publisher's signature. So this one is "Lull", not "sh". */
const starterOf = (home: string): Plan['files'][number] => ({
  path: join(home, 'agent', 'Lull'),
  content: `#!/bin/sh\n/bin/sh ${shellWord(precheckFile(home))} wait 2>/dev/null || exec "$@"\n`,
  mode: 0o755,
});

/** macOS announces each change of an agent, so this one holds no deadline: the precheck waits for one that is near. */
function plan({ name, home, launcher }: Entry): Plan {
  const starter = starterOf(home);
  const content = plist({
    Label: labelOf(name),
    AssociatedBundleIdentifiers: launcher.app ? [APP_ID] : undefined,
    ProgramArguments: [starter.path, ...launcher.cli, ...runDueArguments(home)],
    EnvironmentVariables: { ...launcher.env, LULL_AGENT: labelOf(name) },
    // Unlike `StartInterval`, a time that passes during sleep fires on waking.
    StartCalendarInterval: Array.from({ length: HOUR / RECHECK }, (_, n) => ({
      Minute: (n * RECHECK) / MINUTE,
    })),
    WatchPaths: [precheckFile(home)],
    StartOnMount: true,
    // launchd forgets a time that passed while the machine was off.
    RunAtLoad: true,
    AbandonProcessGroup: true,
    ProcessType: 'Standard',
  });
  return {
    files: [{ path: agentFile(labelOf(name)), content }, starter],
    commands: [unload(name), load(name)],
  };
}

/** launchd's own variable reaches only its direct child. It is all that an agent of Lull 0.1 has. */
const isTheAgent = (name: string): boolean =>
  [process.env.LULL_AGENT, process.env.XPC_SERVICE_NAME].includes(labelOf(name));

const isLoaded = async (name: string): Promise<boolean> =>
  (await attempt(['launchctl', 'print', `${domain()}/${labelOf(name)}`])).code === 0;

const isWritten = ({ files }: Plan): boolean =>
  files.every(({ path, content }) => fs.existsSync(path) && fs.readFileSync(path, 'utf8') === content);

let reloadIsWaiting = false;

/**
 * Unloading stops the agent's process, so where that is this one, a shell does it afterwards. It waits for its
 * input to close, which a crash does too, and then loads whatever the file says by then.
 */
function reloadAfterExit(name: string): void {
  if (reloadIsWaiting) return;
  reloadIsWaiting = true;
  const line = (argv: string[]) => argv.map(shellWord).join(' ');
  const tries = Array.from({ length: LOAD_TRIES }, (_, index) => index).join(' ');
  const script = `read _; ${line(unload(name))}; [ -e ${shellWord(agentFile(labelOf(name)))} ] || exit
for _ in ${tries}; do ${line(load(name))} && exit; sleep 1; done`;
  const shell = spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  shell.on('error', () => (reloadIsWaiting = false)).unref();
  (shell.stdin as unknown as { unref(): void }).unref();
}

export const launchd: Backend = {
  isTimeless: true,
  plan,

  alarmObstacle: () =>
    Promise.resolve({
      detail: 'macOS lets only an administrator wake a sleeping Mac',
      fix: 'Set the time by hand, as in "sudo pmset repeat wake MTWRFSU 03:00:00".',
    }),

  async apply(entry) {
    if (isWritten(plan(entry)) && (await isLoaded(entry.name))) return;
    writeFiles(plan(entry));
    if (isTheAgent(entry.name)) return reloadAfterExit(entry.name);
    await attempt(unload(entry.name));
    for (let tries = 1; tries < LOAD_TRIES; tries += 1) {
      const { code } = await attempt(load(entry.name));
      if (code === 0) return;
      if (code !== 5) break;
      await delay(1000);
    }
    await run(load(entry.name));
  },

  async remove(name) {
    fs.rmSync(agentFile(labelOf(name)), { force: true });
    if (isTheAgent(name)) reloadAfterExit(name);
    else await attempt(unload(name));
  },

  async find(name) {
    const label = labelOf(name);
    const file = agentFile(label);
    if (!fs.existsSync(file)) return absent(`there is no launchd agent ${label}`);
    if (!(await isLoaded(name)))
      return absent(`the agent ${label} is not loaded; is it allowed under Login Items in System Settings?`);
    return { installed: true, at: null, detail: `the launchd agent ${label}` };
  },
};
