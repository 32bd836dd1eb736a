import type { Command } from 'commander';
import { badInput, messageOf } from '../base/errors.js';
import { collect, splitPair } from './context.js';

/* The flags of `lull add`, and how they make a job file entry. The entry is checked where every other one is. */

type Entry = Record<string, unknown>;
type Read = (text: string, flag: string) => unknown;

interface Flag {
  usage: string;
  help: string;
  /** Where its value goes; `*` stands for the job's kind of network work. */
  key: string;
  many?: 'list' | 'map';
  read?: Read;
}

const NETWORK_KINDS = ['http', 'watch', 'download', 'upload'];

export const readJson: Read = (text, flag) => {
  try {
    return JSON.parse(text) as unknown;
  } catch (error) {
    throw badInput(`${flag}: not valid JSON: ${messageOf(error)}`);
  }
};
const readTrigger: Read = (text) => {
  const [, kind, value] = /^(\w+)[=:](.*)$/s.exec(text) ?? [];
  return kind ? { [kind]: value } : text;
};
const readHeader: Read = (text, flag) => splitPair(text, flag, ':').map((part) => part.trim());

const flag = (usage: string, key: string, help: string, more: Partial<Flag> = {}): Flag => ({
  usage,
  key,
  help,
  ...more,
});
const list = { many: 'list' } as const;
const map = { many: 'map', read: splitPair } as const;

const GROUPS: Record<string, Flag[]> = {
  'When:': [
    flag('--every <duration>', 'every', 'repeat, like 6h'),
    flag('--flex <duration>', 'flex', 'how much earlier each repeat may run'),
    flag('--cron <line>', 'cron', 'repeat by a cron line'),
    flag('--at <time>', 'at', 'once, at 9:00 or 2027-01-04 09:00'),
    flag('--days <days>', 'days', 'with --at: repeat daily, on weekdays, or on mon,thu'),
    flag('--timezone <zone>', 'timezone', 'the zone of --cron or --at'),
    flag('--delay <duration>', 'delay', 'begin after this long'),
    flag('--window <duration>', 'window', 'how much later a one-time job may run'),
    flag('--on <trigger>', 'on', 'login, resume, ac, online, files=GLOB, event=NAME or websocket=URL', {
      ...list,
      read: readTrigger,
    }),
    flag('--after <job>', 'after', 'wait for this job to succeed', list),
  ],
  'Needs:': [
    flag('--needs <key=value>', 'needs', 'any of the needs below, like power=ac', map),
    flag('--power <ac>', 'needs.power', 'mains power'),
    flag('--battery <percent>', 'needs.battery', 'mains power, or a battery above this'),
    flag('--network <kind>', 'needs.network', 'any, unmetered, metered or not-roaming'),
    flag('--wifi <name>', 'needs.wifi', 'this Wi-Fi', list),
    flag('--host <host:port>', 'needs.host', 'this host answers'),
    flag('--idle <duration>', 'needs.idle', 'no input for this long'),
    flag('--storage <size>', 'needs.storage', 'this much free space'),
    flag('--path <path>', 'needs.path', 'this path exists'),
  ],
  'Policy:': [
    flag('--retry <times>', 'retry.times', 'retry a failure this often'),
    flag('--backoff <kind>', 'retry.backoff', 'exponential or linear'),
    flag('--retry-delay <duration>', 'retry.delay', 'the wait before the first retry'),
    flag('--timeout <duration>', 'timeout', 'fail after this long'),
    flag('--long-running', 'longRunning', 'keep the machine awake, and show progress'),
    flag('--expedited [drop]', 'expedited', 'go first; "drop" skips it past the battery budget'),
    flag('--queue <name>', 'queue', 'run one at a time with the others of this queue'),
    flag('--when-lost <what>', 'whenLost', 'stop or finish when a need is lost'),
    flag('--when-interrupted <what>', 'whenInterrupted', 'rerun or fail after a crash'),
    flag('--missed <what>', 'missed', 'run or skip what was missed asleep'),
    flag('--notify <when>', 'notify', 'always, failure, change or never'),
    flag('--overdue <duration>', 'overdue', 'warn after this long without a success'),
    flag('--keep <amount>', 'keep', 'history to keep, like 90d or "50 runs"'),
    flag('--paused', 'paused', 'add it paused'),
    flag('--tag <tag>', 'tags', 'a tag', list),
  ],
  'Work:': [
    flag('--cwd <folder>', 'cwd', 'the folder to run in (default: this one)'),
    flag('--env <name=value>', 'env', 'an environment variable', map),
    flag('--shell <program>', 'shell', 'the shell for a command string'),
    flag('--leftovers <what>', 'leftovers', 'stop or keep its background processes'),
    flag('--input <json>', 'input', 'its input', { read: readJson }),
    flag('--merge <how>', 'merge', "overwrite or array, for parents' outputs"),
    flag('--script <file>', 'script', 'run a JavaScript or TypeScript module'),
    flag('--remind <text>', 'remind.text', 'show a reminder'),
    flag('--open <url>', 'remind.url', 'what a click on the reminder opens'),
  ],
  'Network work:': [
    flag('--watch <url>', 'watch.url', 'announce what is new in a feed, API or page'),
    flag('--select <selector>', 'watch.select', 'a CSS selector, or a path to JSON items'),
    flag('--id-field <field>', 'watch.id', 'the field that identifies a JSON item'),
    flag('--http <url>', 'http.url', 'send a request'),
    flag('--query <name=value>', 'http.query', 'a query parameter', map),
    flag('--json-body <json>', 'http.json', 'a JSON body', { read: readJson }),
    flag('--body <text>', 'http.body', 'a text body'),
    flag('--expect <status>', 'http.expect', 'a status that counts as success', list),
    flag('--download <url>', 'download.url', 'download a file'),
    flag('--to <file>', 'download.to', 'where the download goes'),
    flag('--sha256 <hash>', 'download.sha256', "the download's checksum"),
    flag('--upload <url>', 'upload.url', 'upload a file'),
    flag('--file <file>', 'upload.file', 'the file to upload'),
    flag('--method <method>', '*.method', 'the HTTP method'),
    flag('--form <name=value>', '*.form', 'a form field', map),
    flag('--header <name: value>', '*.headers', 'a request header', { many: 'map', read: readHeader }),
    flag('--bearer <token>', '*.auth.bearer', 'a bearer token, like ${secret:NAME}'),
  ],
  'Anything else:': [
    flag('--set <key=value>', '', 'any key of the job file, like retry.times=3; JSON for lists', {
      ...list,
      read: splitPair,
    }),
  ],
};

export function put(entry: Entry, path: string, value: unknown): void {
  const keys = path.split('.');
  if (keys.includes('__proto__')) throw badInput(`"${path}" is not a key of a job`);
  const last = keys.pop() ?? '';
  const parent = keys.reduce((at, key) => {
    if (!Object.hasOwn(at, key) || typeof at[key] !== 'object') at[key] = {};
    return at[key] as Entry;
  }, entry);
  parent[last] = value;
}

/** Declares the flags on `command`, and returns a function that makes the entry from those that were given. */
export function declareJobFlags(command: Command): (name: string) => Entry {
  const declared = Object.entries(GROUPS).flatMap(([heading, flags]) =>
    flags.map((one) => {
      const option = command.createOption(one.usage, one.help).helpGroup(heading);
      command.addOption(one.many ? option.argParser(collect) : option);
      return { ...one, option };
    }),
  );
  return (name) => {
    const entry: Entry = { name };
    for (const { option, key, many, read } of declared) {
      const given = command.getOptionValue(option.attributeName()) as string | string[] | true | undefined;
      if (given === undefined) continue;
      const flagName = option.long ?? '';
      const kind = NETWORK_KINDS.find((candidate) => candidate in entry);
      if (key.startsWith('*') && !kind)
        throw badInput(`${flagName} goes with --http, --watch, --download or --upload`);
      const values = [given].flat().map((text) => (read && text !== true ? read(text, flagName) : text));
      const value =
        many === 'map' ? Object.fromEntries(values as [string, string][]) : many ? values : values[0];
      if (key) put(entry, key.replace('*', kind ?? ''), value);
      else
        for (const [path, text] of values as [string, string][])
          put(entry, path, /^[[{]/.test(text) ? readJson(text, flagName) : text);
    }
    return entry;
  };
}
