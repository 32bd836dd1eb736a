import fs from 'node:fs';
import path from 'node:path';
import { loggedUnlessMissing } from '../../base/own-log.js';
import {
  type Backend,
  type Entry,
  type Found,
  type Refusal,
  type Plan,
  absent,
  writeFiles,
} from '../entries.js';
import { attempt, run } from '../exec.js';
import { configFolder } from './folders.js';
import { alarmTimer, canBeHeard, pathUnit, service, timer } from './systemd-units.js';

const systemctl = (...args: string[]): string[] => ['systemctl', '--user', ...args];
const unitFile = (unit: string): string => path.join(configFolder(), 'systemd', 'user', unit);
const unitsOf = (name: string): string[] => [`${name}.timer`, `${name}.service`];
/** `WakeSystem` goes for a whole timer, and only some jobs may wake the machine. */
const alarmOf = (name: string): string => `${name}-alarm.timer`;
const watchOf = (name: string): string => `${name}.path`;
const CAP_WAKE_ALARM = 35n;

const pathsOf = ({ cues = [] }: Entry): string[] =>
  cues.flatMap(({ kind, name }) => (kind === 'path' ? name : []));

function plan(entry: Entry): Plan {
  const { name, alarm } = entry;
  const paths = pathsOf(entry);
  const starters = {
    [`${name}.timer`]: timer(entry),
    ...(alarm === null ? {} : { [alarmOf(name)]: alarmTimer(name, alarm) }),
    ...(paths.length ? { [watchOf(name)]: pathUnit(paths) } : {}),
  };
  const units = { [`${name}.service`]: service(entry), ...starters };
  return {
    files: Object.entries(units).map(([unit, content]) => ({ path: unitFile(unit), content })),
    commands: [
      // First, since it is the reload that tells a mount whom to start.
      systemctl('enable', '--no-reload', ...Object.keys(units)),
      systemctl('daemon-reload'),
      systemctl('restart', ...Object.keys(starters)),
    ],
  };
}

/** The links go by hand, so that this works with systemd out of reach. */
function unlink(unit: string, ending: string): void {
  const folders = fs.existsSync(unitFile('.')) ? fs.readdirSync(unitFile('.')) : [];
  for (const folder of folders.filter((name) => name.endsWith(ending)).map(unitFile)) {
    if (!fs.lstatSync(path.join(folder, unit), { throwIfNoEntry: false })) continue;
    fs.rmSync(path.join(folder, unit));
    if (fs.lstatSync(folder).isDirectory() && !fs.readdirSync(folder).length) fs.rmdirSync(folder);
  }
}

function deleteUnit(unit: string): void {
  unlink(unit, '.wants');
  fs.rmSync(unitFile(unit), { force: true });
}

async function stopAndDelete(unit: string): Promise<void> {
  if (!fs.existsSync(unitFile(unit))) return;
  await attempt(systemctl('stop', unit));
  deleteUnit(unit);
}

/** The kernel gives an alarm only to a process with this capability, which systemd passes on since version 254. */
async function alarmObstacle(): Promise<Refusal | undefined> {
  const manager = `user@${process.getuid?.()}.service`;
  const { stdout: pid } = await attempt(['systemctl', 'show', '--value', '--property=MainPID', manager]);
  const status = await fs.promises
    .readFile(`/proc/${pid.trim() || 0}/status`, 'utf8')
    .catch(loggedUnlessMissing("reading systemd's capabilities", ''));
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
  hears: canBeHeard,

  isThere: async () => (await attempt(systemctl('show', '--property=Version'))).code === 0,

  async apply(entry) {
    // An alarm that is not allowed would only stand there as a failed unit.
    const alarm = entry.alarm !== null && (await alarmObstacle()) ? null : entry.alarm;
    if (alarm === null) await stopAndDelete(alarmOf(entry.name));
    if (!pathsOf(entry).length) await stopAndDelete(watchOf(entry.name));
    unlink(`${entry.name}.service`, '.mount.wants');
    const { files, commands } = plan({ ...entry, alarm });
    writeFiles({ files });
    for (const command of commands) await run(command);
  },

  async remove(name) {
    if (!unitsOf(name).some((unit) => fs.existsSync(unitFile(unit)))) return;
    // The service is left to finish its jobs.
    await attempt(systemctl('stop', `${name}.timer`));
    await attempt(systemctl('clean', '--what=state', `${name}.timer`));
    for (const unit of [alarmOf(name), watchOf(name)]) await stopAndDelete(unit);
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
