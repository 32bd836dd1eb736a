import fs from 'node:fs';
import path from 'node:path';
import { systemdWord } from '../../base/quote.js';
import { SECOND } from '../../base/units.js';
import {
  type Backend,
  type Entry,
  type Found,
  type Plan,
  absent,
  roundUp,
  throughEnv,
  writeFiles,
} from '../entries.js';
import { attempt, run } from '../exec.js';
import { configFolder } from './folders.js';

const systemctl = (...args: string[]): string[] => ['systemctl', '--user', ...args];
const unitFile = (unit: string): string => path.join(configFolder(), 'systemd', 'user', unit);
const unitsOf = (name: string): string[] => [`${name}.timer`, `${name}.service`];

const service = (entry: Entry): string => `[Unit]
Description=Run Lull's due jobs

[Service]
Type=exec
ExecStart=${throughEnv(entry).map(systemdWord).join(' ')}
# Lull stops a job's processes itself, and some jobs mean to leave one behind.
KillMode=process
OOMPolicy=continue
Restart=on-failure
RestartSec=5min

[Install]
WantedBy=default.target graphical-session.target
`;

const calendarTime = (time: number): string =>
  `${new Date(roundUp(time, SECOND)).toISOString().slice(0, 19).replace('T', ' ')} UTC`;

const timer = ({ at }: Entry): string => `[Unit]
Description=Wake Lull for its next job

[Timer]
${at === null ? '# No job has a deadline.' : `OnCalendar=${calendarTime(at)}`}
Persistent=true
AccuracySec=1s
OnClockChange=true
OnTimezoneChange=true

[Install]
WantedBy=timers.target
`;

const plan = (entry: Entry): Plan => ({
  files: [
    { path: unitFile(`${entry.name}.service`), content: service(entry) },
    { path: unitFile(`${entry.name}.timer`), content: timer(entry) },
  ],
  commands: [
    systemctl('daemon-reload'),
    systemctl('enable', '--no-reload', ...unitsOf(entry.name)),
    systemctl('restart', `${entry.name}.timer`),
  ],
});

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

  isThere: async () => (await attempt(systemctl('show', '--property=Version'))).code === 0,

  async apply(entry) {
    const { files, commands } = plan(entry);
    writeFiles({ files });
    for (const command of commands) await run(command);
  },

  async remove(name) {
    if (!unitsOf(name).some((unit) => fs.existsSync(unitFile(unit)))) return;
    // The service is left to finish its jobs. The links go by hand, so that this works with systemd out of reach.
    await attempt(systemctl('stop', `${name}.timer`));
    await attempt(systemctl('clean', '--what=state', `${name}.timer`));
    for (const unit of unitsOf(name))
      for (const folder of [
        '.',
        'timers.target.wants',
        'default.target.wants',
        'graphical-session.target.wants',
      ])
        fs.rmSync(unitFile(path.join(folder, unit)), { force: true });
    await attempt(systemctl('daemon-reload'));
  },

  async find(name) {
    const properties = '--property=LoadState,ActiveState,UnitFileState,NextElapseUSecRealtime';
    const { code, stdout, stderr } = await attempt(systemctl('show', `${name}.timer`, properties));
    return code === 0 ? parseTimer(stdout, name) : absent(`systemd cannot be asked: ${stderr}`);
  },
};
