import os from 'node:os';
import { systemdWord } from '../../base/quote.js';
import { MINUTE, SECOND } from '../../base/units.js';
import { type Cue, type Entry, RECHECK, REPEATS, precheckFile, roundUp, throughEnv } from '../entries.js';

/* The texts of the units that wake Lull. */

/** A file's name may have 255 bytes, and a unit's folder of links adds ".wants". */
const LONGEST_UNIT_NAME = 249;

/** The unit that systemd makes of whatever is mounted at a place. */
export const mountUnitOf = (place: string): string =>
  `${
    place
      .slice(1)
      .replace(/^\.|[^\w:./]/gu, (other) => Buffer.from(other).toString('hex').replace(/../g, '\\x$&'))
      .replaceAll('/', '-') || '-'
  }.mount`;

function mountUnitsOf({ kind, name }: Cue): string[] {
  // udisks mounts a disk under its label, in one of these by distribution, and with `_` for a slash.
  const byLabel = () =>
    ['/run/media', '/media'].map((root) => `${root}/${os.userInfo().username}/${name.replaceAll('/', '_')}`);
  const places = kind === 'label' ? byLabel() : kind === 'mount' ? [name] : [];
  return places.map(mountUnitOf).filter((unit) => unit.length <= LONGEST_UNIT_NAME);
}

/** A path in a unit has no quotes, so one that would not stay itself is left to the timer. */
export const canBeHeard = (cue: Cue): boolean =>
  cue.kind === 'path' ? !/\p{Cc}|[\s\\]$/u.test(cue.name) : mountUnitsOf(cue).length > 0;

const commandLine = (argv: string[]): string => argv.map(systemdWord).join(' ');

export const service = (entry: Entry): string => `[Unit]
Description=Run Lull's due jobs
StartLimitIntervalSec=0

[Service]
Type=exec
ExecCondition=${commandLine(['/bin/sh', '-c', '! /bin/sh "$0" 2>/dev/null', precheckFile(entry.home)])}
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
WantedBy=${['default.target', 'graphical-session.target', ...(entry.cues ?? []).flatMap(mountUnitsOf)].join(' ')}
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

export const timer = ({ at, isWatching }: Entry): string =>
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

export const alarmTimer = (name: string, alarm: number): string =>
  timerUnit("Wake the machine for one of Lull's jobs", [
    onCalendar(alarm),
    ...['WakeSystem=true', 'AccuracySec=1s', `Unit=${name}.service`],
  ]);

/** `PathExists` would start the service over and over while the job waits for something else. */
export const pathUnit = (paths: string[]): string => `[Unit]
Description=Wake Lull when a path that a job waits for appears
StartLimitIntervalSec=0

[Path]
${paths.map((file) => `PathChanged=${file.replaceAll('%', '%%')}`).join('\n')}

[Install]
WantedBy=paths.target
`;
