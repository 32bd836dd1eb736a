import fs from 'node:fs';
import path from 'node:path';
import { systemdWord } from '../../base/quote.js';
import { MINUTE, SECOND } from '../../base/units.js';
import {
  type Backend,
  type Entry,
  type Found,
  type Refusal,
  type Plan,
  RECHECK,
  REPEATS,
  absent,
  lookFile,
  roundUp,
  throughEnv,
  writeFiles,
} from '../entries.js';
import { attempt, run } from '../exec.js';
import { configFolder } from './folders.js';

const systemctl = (...args: string[]): string[] => ['systemctl', '--user', ...args];
const unitFile = (unit: string): string => path.join(configFolder(), 'systemd', 'user', unit);
const unitsOf = (name: string): string[] => [`${name}.timer`, `${name}.service`];
/** `WakeSystem` goes for a whole timer, and only some jobs may wake the machine. */
const alarmOf = (name: string): string => `${name}-alarm.timer`;
const FOLDERS = ['.', 'timers.target.wants', 'default.target.wants', 'graphical-session.target.wants'];
const CAP_WAKE_ALARM = 35n;

const commandLine = (argv: string[]): string => argv.map(systemdWord).join(' ');

const service = (entry: Entry): string => `[Unit]
Description=Run Lull's due jobs
StartLimitIntervalSec=0

[Service]
Type=exec
ExecCondition=${commandLine(['/bin/sh', '-c', '! /bin/sh "$0" 2>/dev/null', lookFile(entry.home)])}
ExecStart=${commandLine(throughEnv(entry))}
# Lull stops a job's processes itself, and some jobs mean to leave one behind.
KillMode=process
OOMPolicy=continue
# At once only after a kill. A fault of its own may last, and is left to the timer.
Restart=on-abnormal
RestartPreventExitStatus=SIGSEGV SIGBUS SIGILL SIGABRT SIGTRAP
RestartSec=10s
# Keeps a line for each start out of the journal.
LogLevelMax=notice
SyslogLevel=warning

[Install]
WantedBy=default.target graphical-session.target
`;

const onCalendar = (time: number): string =>
  `OnCalendar=${new Date(roundUp(time, SECOND)).toISOString().slice(0, 19).replace('T', ' ')} UTC`;

// Each change restarts a timer, and a few in a row would reach the usual start limit.
const timerUnit = (description: string, settings: string[]): string => `[Unit]
Description=${description}
StartLimitIntervalSec=0

[Timer]
${settings.join('\n')}

[Install]
WantedBy=timers.target
`;

const timer = ({ at, isWatching }: Entry): string =>
  timerUnit('Wake Lull for its next job', [
    at === null ? '# No job has a deadline.' : onCalendar(at),
    ...['Persistent=true', 'AccuracySec=1s', 'OnClockChange=true', 'OnTimezoneChange=true'],
    ...(isWatching ? [`OnCalendar=*-*-* *:00/${RECHECK / MINUTE}:00 UTC`] : []),
    ...(at === null
      ? []
      : [
          '# A time that comes while the service is active is spent.',
          ...REPEATS.map((late) => onCalendar(at + late)),
          '# So are all of them, if a sleep or the clock passes them while Lull is setting this timer.',
          'OnActiveSec=1min',
        ]),
  ]);

const alarmTimer = (name: string, alarm: number): string =>
  timerUnit("Wake the machine for one of Lull's jobs", [
    onCalendar(alarm),
    ...['WakeSystem=true', 'AccuracySec=1s', `Unit=${name}.service`],
  ]);

function plan(entry: Entry): Plan {
  const { name, alarm } = entry;
  const alarms = alarm === null ? [] : [{ path: unitFile(alarmOf(name)), content: alarmTimer(name, alarm) }];
  const alarmNames = alarms.map(() => alarmOf(name));
  return {
    files: [
      { path: unitFile(`${name}.service`), content: service(entry) },
      { path: unitFile(`${name}.timer`), content: timer(entry) },
      ...alarms,
    ],
    commands: [
      systemctl('daemon-reload'),
      systemctl('enable', '--no-reload', ...unitsOf(name), ...alarmNames),
      systemctl('restart', `${name}.timer`, ...alarmNames),
    ],
  };
}

/** The links go by hand, so that this works with systemd out of reach. */
function deleteUnit(unit: string): void {
  for (const folder of FOLDERS) fs.rmSync(unitFile(path.join(folder, unit)), { force: true });
}

async function removeAlarm(name: string): Promise<void> {
  if (!fs.existsSync(unitFile(alarmOf(name)))) return;
  await attempt(systemctl('stop', alarmOf(name)));
  deleteUnit(alarmOf(name));
}

/** The kernel gives an alarm only to a process with this capability, which systemd passes on since version 254. */
async function alarmObstacle(): Promise<Refusal | undefined> {
  const manager = `user@${process.getuid?.()}.service`;
  const { stdout: pid } = await attempt(['systemctl', 'show', '--value', '--property=MainPID', manager]);
  const status = await fs.promises.readFile(`/proc/${pid.trim() || 0}/status`, 'utf8').catch(() => '');
  if ((BigInt(`0x${/^CapEff:\s*(\w+)/m.exec(status)?.[1] ?? 0}`) >> CAP_WAKE_ALARM) & 1n) return undefined;
  return {
    detail: 'your systemd user manager may not wake the machine (it lacks CAP_WAKE_ALARM)',
    fix: `Run "sudo systemctl edit ${manager}", add "AmbientCapabilities=CAP_WAKE_ALARM" under "[Service]", restart the computer, and run "lull os install".`,
  };
}

/** Reads `systemctl show`, run in UTC. */
export function parseTimer(output: string, name: string): Found {
  const property = (key: string) => new RegExp(`^${key}=(.*)$`, 'm').exec(output)?.[1] ?? '';
  if (property('LoadState') !== 'loaded') return absent(`systemd has no ${name}.timer`);
  if (property('ActiveState') !== 'active') return absent(`${name}.timer is stopped`);
  if (property('UnitFileState') !== 'enabled') return absent(`${name}.timer is disabled`);
  const [, date, time] = /(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)/.exec(property('NextElapseUSecRealtime')) ?? [];
  return {
    installed: true,
    at: date ? Date.parse(`${date}T${time}Z`) : null,
    detail: `the systemd user timer ${name}.timer`,
  };
}

export const systemd: Backend = {
  plan,
  alarmObstacle,

  isThere: async () => (await attempt(systemctl('show', '--property=Version'))).code === 0,

  async apply(entry) {
    // An alarm that is not allowed would only stand there as a failed unit.
    const alarm = entry.alarm !== null && (await alarmObstacle()) ? null : entry.alarm;
    if (alarm === null) await removeAlarm(entry.name);
    const { files, commands } = plan({ ...entry, alarm });
    writeFiles({ files });
    for (const command of commands) await run(command);
  },

  async remove(name) {
    if (!unitsOf(name).some((unit) => fs.existsSync(unitFile(unit)))) return;
    // The service is left to finish its jobs.
    await attempt(systemctl('stop', `${name}.timer`));
    await attempt(systemctl('clean', '--what=state', `${name}.timer`));
    await removeAlarm(name);
    await attempt(systemctl('reset-failed', ...unitsOf(name)));
    unitsOf(name).forEach(deleteUnit);
    await attempt(systemctl('daemon-reload'));
  },

  async find(name) {
    const properties = '--property=LoadState,ActiveState,UnitFileState,NextElapseUSecRealtime';
    const { code, stdout, stderr } = await attempt(systemctl('show', `${name}.timer`, properties));
    return code === 0 ? parseTimer(stdout, name) : absent(`systemd cannot be asked: ${stderr}`);
  },
};
