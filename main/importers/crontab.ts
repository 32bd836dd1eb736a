import os from 'node:os';
import { badInput, canRead } from '../base/errors.js';
import { shellWord } from '../base/quote.js';
import { MINUTE } from '../base/units.js';
import type { Findings } from '../contract/imports.js';
import type { JobSpec } from '../engine/index.js';
import { parseCron } from '../time/cron.js';
import { databaseZone } from '../time/unclear-zones.js';
import { isZone } from '../time/zone.js';
import { parseJob } from '../jobs/parse.js';
import { type Timing, faultOf, lengthOf } from './importer.js';
import { nameFor } from '../jobs/names.js';

/* A crontab as paused jobs that run the way Vixie cron would have run its lines. */

export const CRONTAB_TAG = 'crontab';
/** Each job gets a copy of them all. */
const MAX_VARIABLES = 1000;

const VARIABLE = /^("[^"=]+"|'[^'=]+'|[^\s=]+)[ \t]*=(.*)$/s;
const WAKE_UP_LINE = / # lull-[0-9a-f]{8}$/;

const unquote = (text: string): string => /^(["'])(.*)\1$/s.exec(text)?.[2] ?? text;

/** The first bare `%` ends the command. What follows is its input, in which each further one is a line break. */
export function splitCommand(text: string): Pick<JobSpec, 'stdin'> & { command: string } {
  const end = [...text.matchAll(/\\.|%/gs)].find(([found]) => found === '%')?.index ?? text.length;
  const command = text.slice(0, end).replace(/\\([%\\])/g, '$1');
  const input = text.slice(end + 1).replace(/\\%|%/g, (found) => (found === '%' ? '\n' : '%'));
  return {
    command: command.trimEnd().endsWith('\\') ? command : command.trimEnd(),
    stdin: input ? input.replace(/(?<!\n)$/, '\n') : undefined,
  };
}

/** Takes `count` words off the front of a line. */
function takeWords(line: string, count: number): [words: string[], rest: string] {
  const [front = ''] = new RegExp(`^(?:[^ \\t]+[ \\t]*){0,${count}}`).exec(line) ?? [];
  return [front.split(/[ \t]+/).filter(Boolean), line.slice(front.length)];
}

function timingOf(
  schedule: string,
  { CRON_TZ: zone, RANDOM_DELAY: random = '' }: Partial<Record<string, string>>,
): Timing {
  if (schedule.toLowerCase() === '@reboot') return { on: ['login'] };
  parseCron(schedule);
  if (zone && !isZone(zone))
    throw badInput(`CRON_TZ "${zone}" is not a time zone; write it like Europe/Berlin`);
  const jitter = /^\d+$/.test(random) ? lengthOf(Number(random) * MINUTE) : undefined;
  return { cron: schedule, timezone: zone ? databaseZone(zone) : undefined, jitter, missed: 'skip' };
}

/** Quartz, Spring and others put seconds before the five fields, or a year after them. */
function refuseSixthField(line: string): void {
  const [words, rest] = takeWords(line, 6);
  const sixth = words[5] ?? '';
  const isField =
    /^[\d*?][\d*,/#l-]*$/i.test(sixth) || (rest !== '' && canRead(() => parseCron(`* * * * ${sixth}`)));
  if (isField)
    throw badInput(
      `its sixth field, "${sixth}", could be part of a schedule with seconds or a year, or the start of the command; write five fields`,
    );
}

function jobOf(line: string, env: Record<string, string>, hasUser: boolean): { job: JobSpec; user?: string } {
  if (!/^[@*\d]/.test(line)) throw badInput('it is neither a variable nor a schedule with a command');
  if (!line.startsWith('@')) refuseSixthField(line);
  const [schedule, afterSchedule] = takeWords(line, line.startsWith('@') ? 1 : 5);
  const [[user], text] = takeWords(afterSchedule, hasUser ? 1 : 0);
  const timing = timingOf(schedule.join(' '), env);
  const { command, stdin } = splitCommand(text);
  if (!command.trim()) throw badInput(hasUser ? 'it needs a user, and then a command' : 'it has no command');
  const job = parseJob({
    name: nameFor(command),
    command,
    stdin,
    shell: env.SHELL || undefined,
    cwd: env.HOME || '~',
    env: Object.keys(env).length ? env : undefined,
    ...timing,
    // cron leaves background processes alone, gives exit 75 no meaning, and repeats no run that was cut off.
    whenInterrupted: 'fail',
    leftovers: 'keep',
    retry: { times: 0 },
    notify: env.MAILTO === '' ? 'failure' : 'output',
    tags: [CRONTAB_TAG],
    paused: true,
  });
  return { job, user };
}

export const mailEnds = (to: string): string =>
  `MAILTO: Lull shows what a job prints in a notification. To have that and failures mailed, run: lull alerts add mail --mail ${shellWord(to)} --smtp smtps://USER:PASSWORD@SERVER --events failed,news --with-log`;

/** A job for each good line. `systemAs` is for a crontab whose lines name a user: the one who will run them now. */
export function parseCrontab(text: string, { systemAs }: { systemAs?: string } = {}) {
  const variables = new Map<string, string>();
  const jobs: JobSpec[] = [];
  const warnings: string[] = [];
  for (const [index, raw] of text.split(/\r\n|\r|\n/).entries()) {
    const line = raw.trimStart();
    if (!line || line.startsWith('#') || WAKE_UP_LINE.test(line.trimEnd())) continue;
    const warn = (message: string) => warnings.push(`line ${index + 1}: ${message}`);
    try {
      if (line.includes('\0')) throw badInput('it holds a NUL character');
      const [, name, value = ''] = VARIABLE.exec(line) ?? [];
      if (name === undefined) {
        const { job, user } = jobOf(line, Object.fromEntries(variables), systemAs !== undefined);
        jobs.push(job);
        if (job.on) warn('@reboot becomes your login');
        if (user !== systemAs) warn(`cron ran this as ${user}; Lull will run it as ${systemAs}`);
      } else {
        if (variables.size >= MAX_VARIABLES) throw badInput(`at most ${MAX_VARIABLES} variables can be set`);
        variables.set(unquote(name), unquote(value.trim()));
        if (unquote(name) === 'MAILTO' && unquote(value.trim())) warn(mailEnds(unquote(value.trim())));
        if (value.includes('${secret:'))
          warn('Lull will put a secret in place of ${secret:…}, which cron did not');
      }
    } catch (error) {
      warn(`skipped: ${faultOf(error)}`);
    }
  }
  return { jobs, warnings };
}

/** Without a file, the text is the user's own crontab. With `hasUsers`, its lines name a user. */
export function crontabFindings(
  text: string,
  { file, hasUsers }: { file?: string; hasUsers?: boolean } = {},
): Findings {
  const systemAs = hasUsers ? os.userInfo().username : undefined;
  const { jobs, warnings } = parseCrontab(text, { systemAs });
  const switchOff = { words: `put a # before its line ${file ? `in ${file}` : 'with "crontab -e"'}` };
  return { found: jobs.map((job) => ({ format: 'crontab', job, warnings: [], switchOff })), warnings };
}
