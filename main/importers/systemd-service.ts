import fs from 'node:fs';
import os from 'node:os';
import { sameData } from '../base/data.js';
import { badInput, messageOf } from '../base/errors.js';
import { shellWord } from '../base/quote.js';
import { readTextFile } from '../base/text-file.js';
import type { WorkSpec } from '../engine/index.js';
import { parseEnv } from '../env-file/read.js';
import { parseJob } from '../jobs/parse.js';
import { managerVariables } from './environment-d.js';
import { type Translation, inSequence, lengthOf } from './importer.js';
import type { Unit } from './unit-file.js';
import { execLines, flagOf, timeSpan, unescaped, variablesIn, wordsOf } from './unit-values.js';

/* A `.service` as the work of a job, and a unit's conditions as its needs. */

export interface UnitReading {
  unit: Unit;
  job: Translation;
  /** Fills in specifiers. */
  fill: (text: string) => string;
  isSystem: boolean;
}

const EXIT_NAMES = new Map([
  ...'SUCCESS FAILURE INVALIDARGUMENT NOTIMPLEMENTED NOPERMISSION NOTINSTALLED NOTCONFIGURED NOTRUNNING'
    .split(' ')
    .map((name, code) => [name, code] as const),
  ...'USAGE DATAERR NOINPUT NOUSER NOHOST UNAVAILABLE SOFTWARE OSERR OSFILE CANTCREAT IOERR TEMPFAIL PROTOCOL NOPERM CONFIG'
    .split(' ')
    .map((name, code) => [name, code + 64] as const),
]);

const FILE_TESTS: Partial<Record<string, string>> = {
  PathExists: 'test -e',
  PathIsDirectory: 'test -d',
  PathIsSymbolicLink: 'test -L',
  PathIsMountPoint: 'mountpoint -q',
  PathIsReadWrite: 'test -w',
  FileNotEmpty: 'test -s',
  FileIsExecutable: 'test -x',
};

const WAITS = 'where a condition fails, systemd skips that run; Lull runs the job once it holds';

function addCheck(job: Translation, line: string): void {
  const earlier = job.keys.needs?.check;
  job.need({ check: earlier ? `${earlier} && ${line}` : line });
}

export function readConditions({ unit, job, fill }: UnitReading): void {
  for (const { key, value } of [...unit.takeAll('Unit', /^Condition/), ...unit.takeAll('Unit', /^Assert/)]) {
    const kind = key.replace(/^(Condition|Assert)/, '');
    const [, either, not, subject = ''] = /^(\|?)\s*(!?)\s*(.*)$/s.exec(fill(value)) ?? [];
    const needsBefore = job.keys.needs;
    const { path, mounted } = needsBefore ?? {};
    const onMains = kind === 'ACPower' && flagOf(key, subject, (message) => job.warn(message));
    const test = FILE_TESTS[kind];
    if (either) job.warn(`${key}=${value} is left out: all of a job's needs must hold, not one of several`);
    else if (onMains === undefined) continue;
    else if (kind === 'ACPower' && onMains !== Boolean(not)) job.need({ power: 'ac' });
    else if (kind === 'PathIsMountPoint' && !not && !mounted) job.need({ mounted: subject });
    else if (/^Path(Exists|IsDirectory)$/.test(kind) && !not && !path) job.need({ path: subject });
    else if (test) addCheck(job, `${not && '! '}${test} ${shellWord(subject)}`);
    else if (kind === 'DirectoryNotEmpty')
      addCheck(job, `test -${not ? 'z' : 'n'} "$(ls -A ${shellWord(subject)})"`);
    else job.warn(`${key}=${value} is left out: Lull has no such need`);
    if (job.keys.needs !== needsBefore) job.warn(WAITS);
  }
  for (const place of unit.list('Unit', 'RequiresMountsFor').flatMap(wordsOf).map(fill)) {
    if (job.keys.needs?.path) addCheck(job, `test -e ${shellWord(place)}`);
    else job.need({ path: place });
  }
  for (const key of ['After', 'Wants', 'Requires']) {
    const units = unit.list('Unit', key).flatMap((line) => line.split(/\s+/));
    if (units.includes('network-online.target')) job.need({ network: 'any' });
    const others = units.filter((other) => other !== 'network-online.target');
    if (others.length) job.warn(`${key}=${others.join(' ')} is left out: Lull does not know of other units`);
  }
}

/** Refers to the files, given by name and text, unless Lull would read one of them differently. */
function takeEnvironmentFiles(job: Translation, files: Map<string, string>, env: Map<string, string>): void {
  // systemd fills in nothing, and any name may be set when the job runs.
  const anyValue = (name: string) => `the value of ${name}`;
  const isAlike = [...files.values()].every((text) =>
    sameData(parseEnv(text, anyValue), Object.fromEntries(variablesIn(text))),
  );
  if (isAlike && files.size) job.keys.envFile = [...files.keys()];
  for (const [file, text] of files) {
    // In systemd the file wins, and in Lull `env` does.
    for (const [name, value] of variablesIn(text)) {
      if (isAlike) env.delete(name);
      else env.set(name, value);
    }
    if (!isAlike)
      job.warn(
        `EnvironmentFile ${file} is copied into the job, which will not follow changes to it: "envFile" would read a quote, a comment or a $ differently`,
      );
  }
}

async function readEnvironment({ unit, job, fill, isSystem }: UnitReading): Promise<Map<string, string>> {
  const env = isSystem ? new Map<string, string>() : await managerVariables(unit.file, job);
  for (const line of unit.list('Service', 'Environment')) {
    job.attempt('Environment', () => {
      for (const word of wordsOf(line).map(fill)) {
        const [, name, value = ''] = /^([A-Za-z_]\w*)=(.*)$/s.exec(word) ?? [];
        if (name) env.set(name, value);
        else job.warn(`Environment: "${word}" sets no variable`);
      }
    });
  }
  const files = new Map<string, string>();
  for (const named of unit.list('Service', 'EnvironmentFile').map(fill)) {
    const file = named.replace(/^-/, '');
    if (file !== named && !fs.existsSync(file)) {
      job.warn(`EnvironmentFile ${file} is not there, and Lull will not look for it again`);
      continue;
    }
    try {
      files.set(file, await readTextFile(file));
    } catch (error) {
      job.warn(`EnvironmentFile is left out: ${messageOf(error)}`);
    }
  }
  takeEnvironmentFiles(job, files, env);
  const secret = [...env.keys()].find((name) => /(PASSWORD|PASSPHRASE|SECRET|TOKEN|_KEY)$/.test(name));
  if (secret) job.warn(`${secret} is stored as plain text; "lull secret set" can keep it in the keyring`);
  return env;
}

function readCommands({ unit, job, fill }: UnitReading, env: Map<string, string>): void {
  const { username } = os.userInfo();
  const known = new Map([['HOME', os.homedir()], ['USER', username], ['LOGNAME', username], ...env]);
  const commands = (key: string): WorkSpec[] =>
    unit
      .list('Service', key)
      .flatMap((line) => execLines(line, fill, known))
      .map(({ prefixes, command }) => {
        if (/[+!]/.test(prefixes))
          job.warn(
            `${key}: the prefix ${prefixes.replace(/[^+!]/g, '')} is left out: Lull raises no privileges`,
          );
        if (prefixes.includes('@'))
          job.warn(`${key}: the prefix @ is left out: the program gets its own name`);
        return { command };
      });
  const start = commands('ExecStart');
  if (!start.length) throw badInput(`${unit.name} has no ExecStart`);
  const exit = readExitCodes(unit, job);
  Object.assign(job.keys, inSequence(start.map((work) => ({ ...work, exit, ...readProcess(unit, job) }))));
  for (const { command = '' } of commands('ExecCondition')) {
    addCheck(job, typeof command === 'string' ? `(${command})` : command.map(shellWord).join(' '));
    job.warn(WAITS);
  }
  const before = commands('ExecStartPre');
  const started = commands('ExecStartPost');
  const stop = commands('ExecStop');
  // `ExecStop` follows any start that worked. Only a oneshot's start lasts until its program has succeeded.
  const isOneshot = unit.last('Service', 'Type') === 'oneshot';
  if (!isOneshot && started.length)
    job.warn('ExecStartPost runs after the program has succeeded, not once it has started');
  if (!isOneshot && stop.length && before.length)
    job.warn('ExecStop also runs where ExecStartPre has failed');
  const hooks = {
    before,
    success: [...started, ...(isOneshot ? stop : [])],
    finally: [...(isOneshot ? [] : stop), ...commands('ExecStopPost')],
  };
  const given = Object.entries(hooks).filter(([, works]) => works.length);
  if (given.length) job.keys.hooks = Object.fromEntries(given);
}

function readExitCodes(unit: Unit, job: Translation): WorkSpec['exit'] {
  const codes = (key: string) => {
    const numbers = unit
      .list('Service', key)
      .flatMap((line) => line.split(/\s+/))
      .flatMap((word) => {
        const code = /^\d+$/.test(word) && Number(word) < 256 ? Number(word) : EXIT_NAMES.get(word);
        if (code === undefined) job.warn(`${key}=${word} is left out: only exit codes can be listed`);
        return code ?? [];
      });
    return numbers.length ? [...new Set(numbers)] : undefined;
  };
  const success = codes('SuccessExitStatus');
  const fatal = codes('RestartPreventExitStatus');
  return (success ?? fatal) && { success, fatal: fatal?.filter((code) => !success?.includes(code)) };
}

/** What belongs to each command, also where there are several. */
function readProcess(unit: Unit, job: Translation): WorkSpec {
  const work: WorkSpec = {};
  const setting = (key: string, read: (value: string) => void) => {
    const value = unit.last('Service', key);
    if (value !== undefined) job.attempt(`${key}=${value}`, () => read(value));
  };
  setting('KillSignal', (name) => {
    const signal =
      Object.entries(os.constants.signals).find(([, number]) => String(number) === name)?.[0] ?? name;
    work.stop = parseJob({
      name: 'signal',
      command: 'true',
      stop: { signal: signal.replace(/^SIG/, '') },
    }).stop;
  });
  for (const key of ['TimeoutSec', 'TimeoutStopSec'])
    setting(key, (span) => (work.stop = { ...work.stop, wait: lengthOf(timeSpan(span)) ?? '1d' }));
  // For any other type, the start is over once the program runs.
  const limits =
    unit.last('Service', 'Type') === 'oneshot' ? ['TimeoutSec', 'TimeoutStartSec'] : ['RuntimeMaxSec'];
  for (const key of limits) setting(key, (span) => (work.timeout = lengthOf(timeSpan(span))));
  setting(
    'KillMode',
    (mode) => (work.leftovers = mode === 'process' || mode === 'none' ? 'keep' : undefined),
  );
  setting('Nice', (nice) => {
    if (!(Number(nice) >= 0)) throw badInput('Lull raises no priority');
    if (Number(nice) > 0) work.priority = 'low';
  });
  for (const key of ['IOSchedulingClass', 'CPUSchedulingPolicy']) {
    setting(key, (name) => {
      if (/^(idle|batch|3)$/.test(name)) work.priority = 'low';
      else if (!/^(best-effort|other|2)$/.test(name)) throw badInput('Lull raises no priority');
    });
  }
  const input = unit.list('Service', 'StandardInputText');
  if (input.length) work.stdin = input.map((line) => `${unescaped(line)}\n`).join('');
  return work;
}

function readRestart({ unit, job }: UnitReading): void {
  const restart = unit.last('Service', 'Restart') ?? 'no';
  if (restart === 'no') return;
  if (restart !== 'on-failure') job.warn(`Restart=${restart} becomes a retry after a failure`);
  job.attempt('RestartSec', () => {
    const starts = Number(unit.last('Unit', 'StartLimitBurst') ?? unit.last('Service', 'StartLimitBurst'));
    const delay = lengthOf(timeSpan(unit.last('Service', 'RestartSec') ?? '1'));
    job.keys.retry = { times: starts > 0 ? Math.min(starts - 1, 1000) : 5, backoff: 'linear', delay };
    job.warn(`Restart: Lull tries ${job.keys.retry.times} more times, and waits longer each time`);
  });
}

export async function readService(reading: UnitReading): Promise<void> {
  const { unit, job, fill, isSystem } = reading;
  readConditions(reading);
  const env = await readEnvironment(reading);
  if (env.size) job.keys.env = Object.fromEntries(env);
  job.keys.cwd = fill(unit.last('Service', 'WorkingDirectory') ?? (isSystem ? '/' : '~')).replace(/^-/, '');
  readCommands(reading, env);
  readRestart(reading);
  const type = unit.last('Service', 'Type') ?? 'simple';
  if (!/^(oneshot|simple|exec|idle)$/.test(type))
    job.warn(`Type=${type} is left out: the run ends when its program does`);
  const user = unit.last('Service', 'User') ?? (isSystem ? 'root' : undefined);
  const me = os.userInfo().username;
  if (user && fill(user) !== me)
    job.warn(`systemd ran this as the User ${fill(user)}; Lull will run it as ${me}`);
}
