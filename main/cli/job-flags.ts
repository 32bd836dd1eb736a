import type { Command } from 'commander';
import { type JsonObject, isObject } from '../base/data.js';
import { badInput, messageOf } from '../base/errors.js';
import { listed } from '../base/units.js';
import { type Flag, type Input, inputsOf } from '../catalog/definition.js';
import { ALL_NEEDS } from '../catalog/needs/index.js';
import { POLICY_KEYS } from '../catalog/policies.js';
import { ALL_TRIGGERS, definitionOfTrigger } from '../catalog/triggers/index.js';
import { ALL_WORK } from '../kinds/index.js';
import { PROCESS_KEYS } from '../catalog/process-keys.js';
import { REQUEST_INPUTS } from '../catalog/request.js';
import { type HookName, HOOK_NAMES } from '../engine/index.js';
import { collect, splitPair } from './context.js';
import { helpByTopic } from './help.js';

/* The flags of `lull add`, and how they make a job file entry. The entry is checked where every other one is. */

type Entry = Record<string, unknown>;
type Read = (text: string, flag: string) => unknown;

interface JobFlag extends Flag {
  /** Where its value goes; `*` stands for the job's kind of request. */
  key: string;
  read?: Read;
}

const REQUEST_KINDS = ALL_WORK.flatMap(([kind, { isRequest }]) => (isRequest ? kind : []));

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

const READERS: Partial<Record<NonNullable<Flag['takes']>, Read>> = {
  json: readJson,
  header: readHeader,
  map: splitPair,
};

const flag = (usage: string, key: string, help: string, takes?: Flag['takes'], read?: Read): JobFlag => ({
  usage,
  key,
  help,
  takes,
  read,
});

const flagsOf = (base: string, inputs: Input[]): JobFlag[] =>
  inputs.flatMap(({ key, flag }) => (flag ? { ...flag, key: [base, key].filter(Boolean).join('.') } : []));
const triggerWords = ALL_TRIGGERS.map(([kind, { form }]) => (form ? `${kind}=${form.argument}` : kind));

const HOOK_FLAGS: Record<HookName, [name: string, help: string]> = {
  before: ['before', 'run this before each attempt'],
  success: ['on-success', 'run this once it has succeeded'],
  failure: ['on-failure', 'run this once it has failed for good'],
  finally: ['finally', 'run this after each attempt, whatever became of it'],
};

/** These are in the plain `--help`. */
const COMMON =
  /^--(when|every|cron|at|on|after|power|network|idle|mounted|retry|timeout|notify|tag|cwd|env|remind|watch|set) /;

/** By their topic in the help. */
const GROUPS: Record<string, JobFlag[]> = {
  when: [
    flag('--when <words>', 'when', 'the schedule in one line, like "every weekday at 9 and 17:30"'),
    flag('--every <duration>', 'every', 'repeat, like 6h, 2 weeks or 1 month'),
    flag('--flex <duration>', 'flex', 'how much earlier each repeat may run'),
    flag('--cron <line>', 'cron', 'repeat by a cron line'),
    flag('--calendar <event>', 'calendar', "repeat by systemd's OnCalendar", 'list'),
    flag('--at <time>', 'at', 'at 9:00, tomorrow 9am or 2027-01-04 09:00'),
    flag('--days <days>', 'days', 'with --at: daily, mon-fri, 1,15, last, or "first monday"'),
    flag('--from <date>', 'from', 'no run before this'),
    flag('--until <date>', 'until', 'no run after this'),
    flag('--jitter <duration>', 'jitter', 'make each run later by a random part of this'),
    flag('--timezone <zone>', 'timezone', 'the zone of --cron or --at'),
    flag('--delay <duration>', 'delay', 'begin after this long'),
    flag('--window <duration>', 'window', 'how much later a one-time job may run'),
    flag('--on <trigger>', 'on', listed(triggerWords), 'list', readTrigger),
    flag('--each', 'each', 'with --on event= or websocket=: one run for each message'),
    flag(
      '--file-changes <kinds>',
      'fileChanges',
      'with --on files=: only for added, changed or removed files',
    ),
    flag('--after <job>', 'after', 'wait for this job to succeed', 'list'),
  ],
  needs: [
    flag('--needs <key=value>', 'needs', 'any of the needs below, like power=ac', 'map'),
    ...ALL_NEEDS.flatMap(([key, { input }]) => flagsOf(`needs.${key}`, [input])),
    flag('--prefers <key=value>', 'prefers', 'like a need, but only until the deadline', 'map'),
    flag('--deadline <duration>', 'deadline', 'how long a run waits for what it prefers'),
  ],
  policy: [
    flag('--retry <times>', 'retry.times', 'retry a failure this often'),
    flag('--backoff <kind>', 'retry.backoff', 'exponential or linear'),
    flag('--retry-delay <duration>', 'retry.delay', 'the wait before the first retry'),
    flag('--timeout <duration>', 'timeout', 'fail after this long'),
    ...flagsOf('', inputsOf(POLICY_KEYS)),
    flag('--tag <tag>', 'tags', 'a tag', 'list'),
  ],
  process: [
    flag('--cwd <folder>', 'cwd', 'the folder to run in (default: this one)'),
    flag('--env <name=value>', 'env', 'an environment variable', 'map'),
    flag('--env-file <file>', 'envFile', 'a file of variables, read at each run', 'list'),
    flag('--add-path <folder>', 'addPath', 'a folder to put in front of the PATH', 'list'),
    flag('--shell <program>', 'shell', 'the shell for a command string'),
    flag('--leftovers <what>', 'leftovers', 'stop or keep its background processes'),
    flag('--input <json>', 'input', 'its input', 'json'),
    flag('--merge <how>', 'merge', "overwrite or array, for parents' outputs"),
    ...flagsOf('', inputsOf(PROCESS_KEYS)),
  ],
  hooks: HOOK_NAMES.map((name) =>
    flag(`--${HOOK_FLAGS[name][0]} <command>`, `hooks.${name}`, HOOK_FLAGS[name][1], 'list'),
  ),
  ...Object.fromEntries(ALL_WORK.map(([kind, { inputs }]) => [kind, flagsOf(kind, inputs)])),
  requests: flagsOf('*', REQUEST_INPUTS),
  other: [
    flag(
      '--set <key=value>',
      '',
      'any key of the job file, like retry.times=3; JSON for lists',
      'list',
      splitPair,
    ),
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

/** Moves a flag's value to the triggers that have that key. */
function withTriggerKey(entry: Entry, from: string, key: string, refusal: string): Entry {
  const { [from]: value, ...rest } = entry;
  if (value === undefined) return rest;
  const hasKey = (trigger: unknown): trigger is JsonObject =>
    isObject(trigger) &&
    definitionOfTrigger(trigger).form?.inputs.some((input) => input.key === key) === true;
  const triggers = [entry.on].flat();
  if (!triggers.some(hasKey)) throw badInput(refusal);
  return {
    ...rest,
    on: triggers.map((trigger) => (hasKey(trigger) ? { ...trigger, [key]: value } : trigger)),
  };
}

/** Commander is slow to take a hundred flags. Only help, and a flag that is misspelled, need those that were not typed. */
function wantedBy(command: Command, args: string[] | undefined): (flag: JobFlag) => boolean {
  const nameOf = ({ usage }: JobFlag) => usage.split(' ', 1)[0];
  const typed = (args ?? ['--help'])
    .filter((arg) => arg.startsWith('-') && arg !== '--')
    .map((arg) => arg.split('=', 1)[0]);
  const known = [...command.options.map(({ long }) => long), ...Object.values(GROUPS).flat().map(nameOf)];
  return typed.every((name) => known.includes(name)) ? (one) => typed.includes(nameOf(one)) : () => true;
}

/** Declares the flags on `command`, and returns a function that makes the entry from those that were given. */
export function declareJobFlags(command: Command, args?: string[]): (name: string) => Entry {
  const isWanted = wantedBy(command, args);
  const declared = Object.entries(GROUPS).flatMap(([topic, flags]) =>
    flags.filter(isWanted).map((one) => {
      const option = command
        .createOption(one.usage, one.help)
        .helpGroup(`${topic.charAt(0).toUpperCase()}${topic.slice(1)}:`);
      command.addOption(one.takes && one.takes !== 'json' ? option.argParser(collect) : option);
      return { ...one, option, topic, isCommon: COMMON.test(one.usage) };
    }),
  );
  const topics = Object.keys(GROUPS).filter((topic) => GROUPS[topic]?.length);
  helpByTopic(command, topics, (option) => declared.find((one) => one.option === option));
  return (name) => {
    const entry: Entry = { name };
    for (const { option, key, takes, read = takes && READERS[takes] } of declared) {
      const given = command.getOptionValue(option.attributeName()) as string | string[] | true | undefined;
      if (given === undefined) continue;
      const flagName = option.long ?? '';
      const kind = REQUEST_KINDS.find((candidate) => candidate in entry);
      if (key.startsWith('*') && !kind)
        throw badInput(`${flagName} goes with ${listed(REQUEST_KINDS.map((one) => `--${one}`))}`);
      const values = [given].flat().map((text) => (read && text !== true ? read(text, flagName) : text));
      const value =
        takes === 'map' || takes === 'header'
          ? Object.fromEntries(values as [string, string][])
          : takes === 'list'
            ? values
            : values[0];
      if (key) put(entry, key.replace('*', kind ?? ''), value);
      else
        for (const [path, text] of values as [string, string][])
          put(entry, path, /^[[{]/.test(text) ? readJson(text, flagName) : text);
    }
    const withEach = withTriggerKey(
      entry,
      'each',
      'each',
      '--each goes with --on event=NAME or --on websocket=URL',
    );
    return withTriggerKey(withEach, 'fileChanges', 'changes', '--file-changes goes with --on files=GLOB');
  };
}

/** One word is a line for the shell. Node has put U+FFFD for each byte that is not UTF-8, so that name is lost. */
export function commandOf(words: string[]): string | string[] {
  const garbled = words.find((word) => word.includes('\ufffd'));
  if (garbled) throw badInput(`"${garbled}" is not UTF-8, and would name another file; rename it first`);
  return words.length === 1 ? words.join() : words;
}
