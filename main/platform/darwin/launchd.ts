import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { shellWord } from '../../base/quote.js';
import { DAY } from '../../base/units.js';
import {
  type Backend,
  type Entry,
  type Plan,
  absent,
  instantOfWallTime,
  runDueArguments,
  wallTimeOf,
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

function calendarTime(time: number) {
  const { minute, hour, day, month } = wallTimeOf(time);
  return { Month: month, Day: day, Hour: hour, Minute: minute };
}

function plan({ name, home, launcher, at }: Entry): Plan {
  const content = plist({
    Label: labelOf(name),
    ProgramArguments: [...launcher.cli, ...runDueArguments(home)],
    EnvironmentVariables: launcher.env,
    // These are local times. The second is for a journey east, which can skip the first.
    StartCalendarInterval: at === null ? undefined : [at, at + DAY].map(calendarTime),
    // launchd forgets a time that passed while the machine was off.
    RunAtLoad: true,
    AbandonProcessGroup: true,
    ProcessType: 'Standard',
  });
  return { files: [{ path: agentFile(labelOf(name)), content }], commands: [unload(name), load(name)] };
}

const isTheAgent = (name: string): boolean => process.env.XPC_SERVICE_NAME === labelOf(name);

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

function timeInFile(file: string): number | null {
  const text = fs.readFileSync(file, 'utf8');
  const [minute = NaN, hour = NaN, day = NaN, month = NaN] = ['Minute', 'Hour', 'Day', 'Month'].map((key) =>
    Number(new RegExp(`<key>${key}</key>\\s*<integer>(\\d+)`).exec(text)?.[1]),
  );
  return instantOfWallTime({ minute, hour, day, month }, Date.now());
}

export const launchd: Backend = {
  plan,

  async apply(entry) {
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
    const [label, file] = [labelOf(name), agentFile(labelOf(name))];
    if (!fs.existsSync(file)) return absent(`there is no launchd agent ${label}`);
    if ((await attempt(['launchctl', 'print', `${domain()}/${label}`])).code !== 0)
      return absent(`the agent ${label} is not loaded; is it allowed under Login Items in System Settings?`);
    return { installed: true, at: timeInFile(file), detail: `the launchd agent ${label}` };
  },
};
