import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { windowsWord, xmlText } from '../../base/quote.js';
import { DAY, MINUTE, SECOND } from '../../base/units.js';
import {
  type Backend,
  type Cue,
  type Entry,
  type Found,
  type Plan,
  RECHECK,
  REPEATS,
  type Refusal,
  absent,
  firstOf,
  nextRecheck,
  roundUp,
  runDueArguments,
} from '../entries.js';
import { attempt, run } from '../exec.js';
import { powershell, windowsTool } from './tools.js';

const schtasks = (...args: string[]): string[] => [windowsTool('schtasks.exe'), ...args];
const FOREVER = 3650 * DAY;
const boundary = (time: number): string => `${new Date(roundUp(time, SECOND)).toISOString().slice(0, 19)}Z`;

/** `WakeToRun` goes for a whole task, and only some jobs may wake the machine. */
const alarmOf = (name: string): string => `${name}-alarm`;

/** A task can set no variables and hide no console. The app needs neither; for Node, a script hides it. */
function commandOf({ launcher: { app, cli }, home }: Entry): string[] {
  if (app) return [...app, '--run-due', `--home=${home}`];
  // Beside the copy of Lull that the entry names, which need not be this one.
  const script = (cli.at(-1) ?? '').replace(/dist([\\/])cli\.cjs$/, 'resources$1run-hidden.js');
  return [windowsTool('wscript.exe'), '//B', '//E:JScript', script, ...cli, ...runDueArguments(home)];
}

// A missed start is made up only for a trigger that has an end.
const timeTrigger = (at: number, repeatsFor?: number): string => `
    <TimeTrigger>${repeatsFor === undefined ? '' : repetition(repeatsFor)}
      <StartBoundary>${boundary(at)}</StartBoundary>
      <EndBoundary>${boundary(at + FOREVER)}</EndBoundary>
    </TimeTrigger>`;

const repetition = (span: number): string => `
      <Repetition>
        <Interval>PT${RECHECK / MINUTE}M</Interval>${span === FOREVER ? '' : `\n        <Duration>PT${span / MINUTE}M</Duration>`}
      </Repetition>`;

const DISK_CAME = ['Microsoft-Windows-Partition/Diagnostic', 'Microsoft-Windows-Partition', 1006] as const;
const EVENTS: Record<Cue['kind'], readonly [log: string, provider: string, id: number]> = {
  power: ['System', 'Microsoft-Windows-Kernel-Power', 105],
  network: ['Microsoft-Windows-NetworkProfile/Operational', 'Microsoft-Windows-NetworkProfile', 10_000],
  path: DISK_CAME,
  mount: DISK_CAME,
  label: DISK_CAME,
};

/** The delay lets a disk get its letter, and a network its address. */
function eventTrigger([log, provider, id]: (typeof EVENTS)[Cue['kind']]): string {
  const select = `<Select Path="${log}">*[System[Provider[@Name='${provider}'] and EventID=${id}]]</Select>`;
  return `
    <EventTrigger>
      <Subscription>${xmlText(`<QueryList><Query Id="0" Path="${log}">${select}</Query></QueryList>`)}</Subscription>
      <Delay>PT5S</Delay>
    </EventTrigger>`;
}

function triggersOf({ at, isWatching, cues = [] }: Entry, user: string): string {
  const deadline = at === null ? '' : timeTrigger(at, Math.max(...REPEATS));
  const events = [...new Set(cues.map(({ kind }) => EVENTS[kind]))].map(eventTrigger).join('');
  return `${deadline}${isWatching ? timeTrigger(nextRecheck(Date.now()), FOREVER) : ''}${events}
    <LogonTrigger>
      <UserId>${user}</UserId>
    </LogonTrigger>`;
}

function task(entry: Entry, alarm: number | null = null): string {
  const user = xmlText([process.env.USERDOMAIN, os.userInfo().username].filter(Boolean).join('\\'));
  const [program = '', ...args] = commandOf(entry);
  return `<?xml version="1.0"?>
<Task version="1.3" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>Runs Lull's due jobs</Description>
  </RegistrationInfo>
  <Triggers>${alarm === null ? triggersOf(entry, user) : timeTrigger(alarm)}
  </Triggers>
  <Principals>
    <Principal id="Owner">
      <UserId>${user}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>Parallel</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>${alarm === null}</StartWhenAvailable>
    <WakeToRun>${alarm !== null}</WakeToRun>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>6</Priority>
  </Settings>
  <Actions Context="Owner">
    <Exec>
      <Command>${xmlText(windowsWord(program))}</Command>
      <Arguments>${xmlText(args.map(windowsWord).join(' '))}</Arguments>
    </Exec>
  </Actions>
</Task>
`;
}

function plan(entry: Entry): Plan {
  const { name, home, alarm } = entry;
  const tasks = [{ name, path: path.join(home, 'wake-task.xml'), content: task(entry) }];
  if (alarm !== null)
    tasks.push({ name: alarmOf(name), path: path.join(home, 'alarm-task.xml'), content: task(entry, alarm) });
  return {
    files: tasks.map(({ path: file, content }) => ({ path: file, content })),
    commands: tasks.map((each) => schtasks('/Create', '/F', '/TN', each.name, '/XML', each.path)),
  };
}

/** Reads `powercfg /query` of "Allow wake timers". In any language, it ends with the values for mains and battery. */
export function parseWakeTimers(output: string): Refusal | undefined {
  const [onMains, onBattery] = (output.match(/0x[\da-f]{8}/gi) ?? []).slice(-2).map(Number);
  if (onBattery === undefined || (onMains === 1 && onBattery === 1)) return undefined;
  const when = onMains === 1 ? ' on battery' : onBattery === 1 ? ' on mains power' : '';
  return {
    detail: `the power plan does not allow wake timers${when}`,
    fix: 'In Power Options, open the advanced settings, and set Sleep > "Allow wake timers" to "Enable".',
  };
}

/** Reads `schtasks /Query /XML`, which unlike its other output is not translated. */
export function parseTask(output: string, name: string): Found {
  const xml = output.replaceAll('\0', '');
  if (!xml.includes('<Triggers')) return absent(`Task Scheduler has not kept the task ${name}`);
  if (/<Settings>.*<Enabled>false<\/Enabled>.*<\/Settings>/s.test(xml))
    return absent(`the task ${name} is disabled`);
  const triggers = xml.match(/<TimeTrigger.*?<\/TimeTrigger>/gs) ?? [];
  const isEndless = (trigger: string) => trigger.includes('<Repetition') && !trigger.includes('<Duration');
  const start = Date.parse(
    /<StartBoundary>(.*?)</.exec(triggers.find((each) => !isEndless(each)) ?? '')?.[1] ?? '',
  );
  const times = { at: Number.isNaN(start) ? null : start, isWatching: triggers.some(isEndless) };
  return { installed: true, at: firstOf(times, Date.now()), detail: `the scheduled task ${name}` };
}

const query = (name: string) => attempt(schtasks('/Query', '/TN', name, '/XML'));

async function deleteTask(name: string): Promise<void> {
  if ((await query(name)).code === 0) await run(schtasks('/Delete', '/F', '/TN', name));
}

async function register(entry: Entry): Promise<void> {
  const { files, commands } = plan(entry);
  try {
    for (const { path: file, content } of files) fs.writeFileSync(file, `\ufeff${content}`, 'utf16le');
    for (const command of commands) await run(command);
  } finally {
    for (const { path: file } of files) fs.rmSync(file, { force: true });
  }
}

export const taskScheduler: Backend = {
  // All but Windows' own. schtasks.exe would print them in the console's code page.
  readJobs: () =>
    run(
      powershell(
        `Get-ScheduledTask | Where-Object TaskPath -notlike '\\Microsoft\\*' | Export-ScheduledTask`,
      ),
    ),
  plan,
  hears: () => true,

  async alarmObstacle() {
    const setting = ['SCHEME_CURRENT', 'SUB_SLEEP', 'RTCWAKE'];
    return parseWakeTimers((await attempt([windowsTool('powercfg.exe'), '/query', ...setting])).stdout);
  },

  async apply(entry) {
    await register(entry).catch((error: unknown) => {
      if (!entry.cues?.length) throw error;
      // A log may be missing, or closed to this user. The times alone do the job, only later.
      return register({ ...entry, cues: [] });
    });
    if (entry.alarm === null) await deleteTask(alarmOf(entry.name));
  },

  async remove(name) {
    for (const each of [name, alarmOf(name)]) await deleteTask(each);
  },

  async find(name) {
    const { code, stdout } = await query(name);
    return code === 0 ? parseTask(stdout, name) : absent(`Task Scheduler has no task ${name}`);
  },
};
