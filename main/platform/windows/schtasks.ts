import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { windowsWord, xmlText } from '../../base/quote.js';
import { DAY, SECOND } from '../../base/units.js';
import {
  type Backend,
  type Entry,
  type Found,
  type Plan,
  absent,
  roundUp,
  runDueArguments,
} from '../entries.js';
import { attempt, run } from '../exec.js';
import { windowsTool } from './tools.js';

const schtasks = (...args: string[]): string[] => [windowsTool('schtasks.exe'), ...args];
const boundary = (time: number): string => `${new Date(roundUp(time, SECOND)).toISOString().slice(0, 19)}Z`;

/** A task can set no variables and hide no console. The app needs neither; Node gets a console without a window. */
function commandOf({ launcher: { app, cli }, home }: Entry): string[] {
  if (app) return [...app, '--run-due', `--home=${home}`];
  return [windowsTool('conhost.exe'), '--headless', ...cli, ...runDueArguments(home)];
}

// A missed start is made up only for a trigger that has an end.
const timeTrigger = (at: number): string => `
    <TimeTrigger>
      <StartBoundary>${boundary(at)}</StartBoundary>
      <EndBoundary>${boundary(at + 3650 * DAY)}</EndBoundary>
    </TimeTrigger>`;

function task(entry: Entry): string {
  const user = xmlText([process.env.USERDOMAIN, os.userInfo().username].filter(Boolean).join('\\'));
  const [program = '', ...args] = commandOf(entry);
  return `<?xml version="1.0"?>
<Task version="1.3" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>Runs Lull's due jobs</Description>
  </RegistrationInfo>
  <Triggers>${entry.at === null ? '' : timeTrigger(entry.at)}
    <LogonTrigger>
      <UserId>${user}</UserId>
    </LogonTrigger>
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
    <StartWhenAvailable>true</StartWhenAvailable>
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

const taskFile = ({ home }: Entry): string => path.join(home, 'wake-task.xml');
const create = (entry: Entry): string[] =>
  schtasks('/Create', '/F', '/TN', entry.name, '/XML', taskFile(entry));

const plan = (entry: Entry): Plan => ({
  files: [{ path: taskFile(entry), content: task(entry) }],
  commands: [create(entry)],
});

/** Reads `schtasks /Query /XML`, which unlike its other output is not translated. */
export function parseTask(output: string, name: string): Found {
  const xml = output.replaceAll('\0', '');
  if (/<Settings>.*<Enabled>false<\/Enabled>.*<\/Settings>/s.test(xml))
    return absent(`the task ${name} is disabled`);
  const start = Date.parse(/<StartBoundary>(.*?)</.exec(xml)?.[1] ?? '');
  return { installed: true, at: Number.isNaN(start) ? null : start, detail: `the scheduled task ${name}` };
}

const query = (name: string) => attempt(schtasks('/Query', '/TN', name, '/XML'));

export const taskScheduler: Backend = {
  plan,

  async apply(entry) {
    fs.writeFileSync(taskFile(entry), `\ufeff${task(entry)}`, 'utf16le');
    await run(create(entry)).finally(() => fs.rmSync(taskFile(entry), { force: true }));
  },

  async remove(name) {
    if ((await query(name)).code === 0) await run(schtasks('/Delete', '/F', '/TN', name));
  },

  async find(name) {
    const { code, stdout } = await query(name);
    return code === 0 ? parseTask(stdout, name) : absent(`Task Scheduler has no task ${name}`);
  },
};
