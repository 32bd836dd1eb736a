import fs from 'node:fs';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import { shellWord } from '../base/quote.js';
import { SECOND } from '../base/units.js';
import type { Found } from '../contract/imports.js';
import { databaseZone, withEventZone } from '../time/unclear-zones.js';
import { calendarEvent } from '../jobs/schema/timing-keys.js';
import { type Importer, Translation, isLullsOwn, lengthOf } from './importer.js';
import { type UnitReading, readConditions, readService } from './systemd-service.js';
import { findUnit, loadUnit, searchPath } from './unit-file.js';
import { flagOf, specifiers, timeSpan } from './unit-values.js';

/* A `.timer` or a `.path`, with the service that it starts. */

function readTimer({ unit, job, fill }: UnitReading): void {
  const calendar: string[] = [];
  const spans: [key: string, ms: number][] = [];
  for (const { key, value } of unit.takeAll(
    'Timer',
    /^On(Calendar|(Active|Boot|Startup|UnitActive|UnitInactive)Sec)$/,
  )) {
    job.attempt(`${key}=${value}`, () => {
      if (key !== 'OnCalendar') return void spans.push([key, timeSpan(fill(value))]);
      calendar.push(calendarEvent(withEventZone(fill(value), databaseZone)));
    });
  }
  let random = 0;
  job.attempt(
    'RandomizedDelaySec',
    () => (random = timeSpan(unit.last('Timer', 'RandomizedDelaySec') ?? '0')),
  );
  // Lull is exact, which meets any accuracy.
  unit.last('Timer', 'AccuracySec');
  const flag = (key: string) => flagOf(key, unit.last('Timer', key), (message) => job.warn(message));
  // Even without `Persistent`, systemd makes up for what fell during sleep.
  const missed = flag('Persistent') ? undefined : 'skip-if-off';
  if (flag('WakeSystem')) job.keys.wake = true;
  if (calendar.length) job.timings.push({ calendar, jitter: lengthOf(random), missed });

  const periods = spans.filter(([key]) => key.startsWith('OnUnit'));
  const starts = spans.filter(([key]) => !key.startsWith('OnUnit'));
  if (!periods.length) {
    // A user's timers become active at each login.
    for (const [, ms] of starts) job.timings.push({ on: ['login'], delay: lengthOf(ms) });
    if (starts.some(([key]) => key === 'OnBootSec'))
      job.warn('OnBootSec counts from your login, not from the boot');
    if (starts.length && random) job.warn('RandomizedDelaySec does not apply to the run after a login');
    return;
  }
  const period = Math.max(SECOND, Math.min(...periods.map(([, ms]) => ms)));
  const first = starts.length ? Math.min(...starts.map(([, ms]) => ms)) : period;
  job.timings.push({
    every: lengthOf(period),
    delay: lengthOf(first),
    jitter: lengthOf(Math.min(random, period)),
  });
  if (starts.length)
    job.warn(
      `${starts.map(([key]) => key).join(' and ')} delays only the first run: after a restart, Lull goes on with the same rhythm`,
    );
  if (!job.keys.wake)
    job.warn(
      `${periods[0]?.[0]} stands still during sleep; Lull counts that time too, and makes up a missed run on waking`,
    );
  if (periods.some(([key]) => key === 'OnUnitInactiveSec'))
    job.warn('OnUnitInactiveSec counts from the end of a run, and "every" from its start');
  if (random > period) job.warn('RandomizedDelaySec is cut to the length of the period');
}

function readPath({ unit, job, fill }: UnitReading): void {
  const watched = unit.takeAll('Path', /^(Path(Exists|ExistsGlob|Changed|Modified)|DirectoryNotEmpty)$/);
  for (const { key, value } of watched) {
    if (!/Changed|Modified/.test(key))
      job.warn(`${key}: the job runs when that changes, not again and again while it holds`);
    if (key === 'PathExists' && watched.length === 1) job.need({ path: fill(value) });
  }
  const files = watched.map(({ value }) => fill(value));
  job.watch(watched[0]?.key ?? 'Path', files);
}

async function translate(name: string, folders: string[]): Promise<Found[]> {
  if (name.includes('@.'))
    throw badInput(`it is a template; name an instance, like ${name.replace('@', '@NAME')}`);
  const isTimer = name.endsWith('.timer');
  const stem = name.replace(/\.\w+$/, '');
  const isSystem = folders.some((folder) => /systemd[\\/]system$/.test(folder));
  const job = new Translation('systemd', isTimer || !findUnit(`${stem}.timer`, folders) ? stem : name);
  const open = async (unitName: string): Promise<UnitReading> => {
    const unit = await loadUnit(unitName, folders);
    return {
      unit,
      job,
      isSystem,
      fill: specifiers(unitName, unit.file, isSystem, (message) => job.warn(message)),
    };
  };
  const starter = await open(name);
  const service = await open(
    starter.fill(starter.unit.last(isTimer ? 'Timer' : 'Path', 'Unit') ?? `${stem}.service`),
  );
  (isTimer ? readTimer : readPath)(starter);
  readConditions(starter);
  await readService(service);
  // systemd looks at its conditions only before a start.
  if (job.keys.needs) job.keys.whenLost = 'finish';
  for (const fault of [...starter.unit.faults, ...service.unit.faults]) job.warn(fault);
  job.leaveOut([...starter.unit.leftOver(), ...service.unit.leftOver()]);
  return job.finish({
    command: `${isSystem ? 'sudo systemctl' : 'systemctl --user'} disable --now ${shellWord(name.replace(/^-/, './-'))}`,
  });
}

export const systemdImporter: Importer = {
  owns: (name) => /\.(timer|path)$/.test(name) && !isLullsOwn(name),
  async read(file) {
    const name = path.basename(file);
    const folders = searchPath(file);
    if (!/\.(timer|path|service)$/.test(name)) throw badInput('it is not a .timer, a .path or a .service');
    const starters = name.endsWith('.service')
      ? ['.timer', '.path']
          .map((type) => name.replace(/\.service$/, type))
          .filter((other) => findUnit(other, folders))
      : [name];
    if (!starters.length)
      throw badInput(
        fs.existsSync(file) ? 'no .timer or .path of its name starts it' : 'there is no such file',
      );
    return {
      found: (await Promise.all(starters.map((starter) => translate(starter, folders)))).flat(),
      warnings: [],
    };
  },
};
