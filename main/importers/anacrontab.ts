import os from 'node:os';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { MINUTE } from '../base/units.js';
import type { Findings, Found } from '../contract/imports.js';
import { pad } from '../time/times.js';
import { mailEnds } from './crontab.js';
import { type Importer, type Timing, Translation, faultOf, lengthOf } from './importer.js';

/* An anacrontab: a period in days, a delay in minutes, a name and a command. */

const PERIODS = new Map([
  ['@daily', '1d'],
  ['@weekly', '7d'],
  ['@monthly', '1 month'],
  ['@yearly', '12 months'],
  ['@annually', '12 months'],
]);

function translate(line: string, variables: Record<string, string>, file: string): Found[] {
  const [, period = '', delay, name = '', command] = /^(\S+)\s+(\d+)\s+(\S+)\s+(.+)$/.exec(line) ?? [];
  const every = /^[1-9]\d*$/.test(period) ? `${period}d` : PERIODS.get(period);
  if (!every) throw badInput('it is neither a variable nor a period, a delay, a name and a command');
  const {
    START_HOURS_RANGE: range,
    RANDOM_DELAY: random,
    PREFERRED_HOUR: hour,
    MAILTO: mailTo,
    NO_MAIL_OUTPUT: noMail,
    ...env
  } = variables;
  const job = new Translation('anacrontab', name);
  Object.assign(job.keys, {
    command,
    shell: env.SHELL || undefined,
    cwd: env.HOME || '~',
    env: Object.keys(env).length ? env : undefined,
    leftovers: 'keep',
    notify: mailTo === '' || noMail ? 'failure' : 'output',
    // Distributions start anacron with -s, for one job at a time. It repeats a job that did not end.
    queue: 'anacron',
    whenInterrupted: undefined,
  });
  job.warn(
    'anacron runs it early on a day when it is due; Lull keeps to the time of day of its first run, and makes up what it misses',
  );
  if (hour) job.warn(`PREFERRED_HOUR is left out; "at: ${pad(hour.trim())}:00" sets a time of day`);
  const timing: Timing = { every, delay: lengthOf(Number(delay) * MINUTE) };
  job.attempt('RANDOM_DELAY', () => (timing.jitter = lengthOf(Number(random ?? 0) * MINUTE)));
  job.timings.push(timing);
  const [, first, last = ''] = /^(\d\d?)-(\d\d?)$/.exec(range?.trim() ?? '') ?? [];
  if (first && Number(last) - Number(first) < 24) {
    job.need({ hours: [`${pad(first)}:00-${pad(Number(last) % 24)}:00`] });
    job.keys.whenLost = 'finish';
  }
  job.leaveOut(range && !first ? ['START_HOURS_RANGE'] : []);
  if (mailTo) job.warn(mailEnds(mailTo));
  const me = os.userInfo().username;
  if (path.resolve(file).startsWith('/etc/') && me !== 'root')
    job.warn(`anacron ran this as root; Lull will run it as ${me}`);
  return job.finish({
    words: `put a # before its line in ${file === '-' ? 'the anacrontab' : path.resolve(file)}`,
  });
}

export const anacrontabImporter: Importer = {
  owns: (name) => name.includes('anacrontab'),
  async read(file) {
    const findings: Findings = { found: [], warnings: [] };
    const variables = new Map<string, string>();
    let continued = '';
    for (const [index, raw] of `${await readTextFile(file)}\n`.split('\n').entries()) {
      const line = (continued + raw).trim();
      continued = raw.endsWith('\\') ? continued + raw.slice(0, -1) : '';
      if (continued || !line || line.startsWith('#')) continue;
      const [, name, value = ''] = /^([A-Za-z_]\w*)\s*=\s*(.*)$/.exec(line) ?? [];
      try {
        if (name) variables.set(name, value);
        else findings.found.push(...translate(line, Object.fromEntries(variables), file));
      } catch (error) {
        findings.warnings.push(`line ${index + 1}: skipped: ${faultOf(error)}`);
      }
    }
    return findings;
  },
};
