import path from 'node:path';
import { type Json, type JsonObject, isObject } from '../base/data.js';
import { badInput, messageOf } from '../base/errors.js';
import { shellWord } from '../base/quote.js';
import { decodeText, readBytes } from '../base/text-file.js';
import { SECOND } from '../base/units.js';
import type { Found } from '../contract/imports.js';
import { parseCalendarEvent } from '../time/on-calendar.js';
import { pad } from '../time/times.js';
import { WEEKDAYS } from '../time/weekdays.js';
import { type Importer, Translation, isLullsOwn, lengthOf } from './importer.js';
import { type XmlNode, parseXml } from './xml.js';

/* A launchd agent, as launchd.plist(5) gives it. */

function valueOf(node: XmlNode | undefined): Json {
  if (node?.name === 'array') return node.children.map(valueOf);
  if (node?.name === 'dict')
    return Object.fromEntries(
      node.children.flatMap((key, index) =>
        key.name === 'key' ? [[key.text.trim(), valueOf(node.children[index + 1])]] : [],
      ),
    );
  if (node?.name === 'true' || node?.name === 'false') return node.name === 'true';
  return node?.name === 'integer' || node?.name === 'real' ? Number(node.text) : (node?.text ?? null);
}

async function readPlist(file: string): Promise<Json> {
  const bytes = await readBytes(file);
  if (bytes.toString('latin1', 0, 6) !== 'bplist') {
    const roots = parseXml(await decodeText(bytes, file, { isXml: true }));
    return valueOf(roots.find(({ name }) => name === 'plist')?.children[0]);
  }
  const { parseBuffer } = await import('bplist-parser');
  try {
    return parseBuffer<Json>(bytes)[0];
  } catch (error) {
    throw badInput(`it is a damaged binary plist: ${messageOf(error)}`);
  }
}

const strings = (value: Json | undefined): string[] =>
  [value ?? []]
    .flat()
    .flatMap((one) => (typeof one === 'string' || typeof one === 'number' ? String(one) : []));

/** A missing key means any. With both a day and a weekday, either will do. */
function eventsOf(interval: Json): string[] {
  if (!isObject(interval)) throw badInput('it must be a dictionary');
  const { Minute, Hour, Day, Weekday, Month, ...others } = interval;
  const [stranger] = Object.keys(others);
  if (stranger) throw badInput(`it has no key ${stranger}`);
  const field = (value: Json | undefined) => (value === undefined ? '*' : pad(strings(value).join()));
  const weekday =
    Weekday === undefined
      ? undefined
      : (WEEKDAYS[Weekday === 7 ? 0 : Number(Weekday)]?.slice(0, 3) ?? 'none');
  const event = (day: Json | undefined) => `*-${field(Month)}-${field(day)} ${field(Hour)}:${field(Minute)}`;
  const events = [
    ...(weekday ? [`${weekday} ${event(undefined)}`] : []),
    ...(Day !== undefined || !weekday ? [event(Day)] : []),
  ];
  events.forEach(parseCalendarEvent);
  return events;
}

/** By default launchd starts a job no more often than this. */
const THROTTLE_SECONDS = 10;

type Take = (key: string) => Json | undefined;

function readTimings(take: Take, job: Translation): void {
  // launchd makes up a time of the calendar after a sleep, but not after being off, and an interval never.
  for (const interval of [take('StartCalendarInterval') ?? []].flat())
    job.attempt('StartCalendarInterval', () =>
      job.timings.push({ calendar: eventsOf(interval), missed: 'skip-if-off' }),
    );
  const interval = take('StartInterval');
  const keepAlive = take('KeepAlive');
  const atLoad =
    take('RunAtLoad') === true ||
    keepAlive === true ||
    (isObject(keepAlive) && 'SuccessfulExit' in keepAlive);
  // With `flex`, the first run comes after one period, as it does in launchd.
  job.attempt('StartInterval', () => {
    if (interval === undefined) return;
    if (!(Number(interval) >= 1)) throw badInput('it must be a number of seconds');
    const seconds = Math.max(Number(interval), Number(take('ThrottleInterval') ?? THROTTLE_SECONDS) || 0);
    job.timings.push({ every: lengthOf(seconds * SECOND), flex: atLoad ? undefined : '0', missed: 'skip' });
  });
  if (atLoad) job.timings.push({ on: ['login'] });
  if (take('StartOnMount') === true) job.timings.push({ on: ['disk'] });
  const queues = strings(take('QueueDirectories'));
  const files = [...strings(take('WatchPaths')), ...queues];
  job.watch(files.length > queues.length ? 'WatchPaths' : 'QueueDirectories', files);
  if (queues.length)
    job.warn('QueueDirectories: the job runs when they change, not again and again until they are empty');
  if (!keepAlive) return;
  job.keys.retry = { times: 5 };
  job.warn('KeepAlive: Lull tries again 5 times after a failure, and keeps no program running');
}

function readWork(take: Take, job: Translation): void {
  const [program] = strings(take('Program'));
  const [first, ...args] = strings(take('ProgramArguments'));
  if (!(program ?? first)) throw badInput('it has neither Program nor ProgramArguments');
  if (program && first && path.posix.basename(program) !== path.posix.basename(first))
    job.warn(`ProgramArguments: the program gets its own name, not "${first}"`);
  const variables = take('EnvironmentVariables');
  const nice = Number(take('Nice') ?? 0);
  const timeout = Number(take('ExitTimeOut') ?? 0);
  const isLow = [
    take('ProcessType') === 'Background',
    take('LowPriorityIO'),
    take('LowPriorityBackgroundIO'),
    nice > 0,
  ].includes(true);
  if (Number.isNaN(nice)) job.warn('Nice is left out: it is not a number');
  if (nice < 0) job.warn(`Nice ${nice} is left out: Lull raises no priority`);
  Object.assign(job.keys, {
    command: [program ?? first, ...args],
    cwd: strings(take('WorkingDirectory'))[0] || '/',
    env: variables,
    priority: isLow ? 'low' : undefined,
    leftovers: take('AbandonProcessGroup') === true ? 'keep' : undefined,
  });
  job.attempt('ExitTimeOut', () => {
    const wait = lengthOf(timeout * SECOND);
    if (wait) job.keys.stop = { wait };
  });
}

function translate(agent: JsonObject, file: string): Found[] {
  const unread = new Set(Object.keys(agent));
  const take: Take = (key) => (unread.delete(key), agent[key]);
  const label = strings(take('Label'))[0] || path.basename(file, '.plist');
  const job = new Translation('launchd', label);
  readWork(take, job);
  readTimings(take, job);
  if (take('Disabled') === true) job.warn('it is Disabled in launchd');
  const isDaemon = file.includes('LaunchDaemons');
  if (isDaemon) job.warn('launchd ran this as a daemon; Lull will run it as you');
  job.leaveOut([...unread]);
  return job.finish({
    command: `${isDaemon ? 'sudo ' : ''}launchctl unload -w ${shellWord(path.resolve(file))}`,
  });
}

export const launchdImporter: Importer = {
  owns: (name) => name.endsWith('.plist') && !isLullsOwn(name),
  async read(file) {
    const agent = await readPlist(file);
    if (!isObject(agent)) throw badInput('it is not the property list of an agent');
    return { found: translate(agent, file), warnings: [] };
  },
};
