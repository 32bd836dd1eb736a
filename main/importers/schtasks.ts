import path from 'node:path';
import { badInput } from '../base/errors.js';
import { windowsWord } from '../base/quote.js';
import { readXmlFile } from '../base/text-file.js';
import type { Findings, Found } from '../contract/imports.js';
import type { WorkSpec } from '../engine/index.js';
import { type Importer, Translation, faultOf, inSequence, isLullsOwn, lengthOf } from './importer.js';
import { readTrigger, spanIn } from './schtasks-triggers.js';
import { type XmlNode, parseXml } from './xml.js';

/* A task of Windows' Task Scheduler, as its XML gives it. A setting that is left out has the schema's default. */

/** Settings that say nothing while they have these values. */
const DEFAULTS: Partial<Record<string, RegExp>> = {
  AllowStartOnDemand: /true/,
  AllowHardTerminate: /true/,
  MultipleInstancesPolicy: /IgnoreNew|Queue/,
  RunLevel: /LeastPrivilege/,
  LogonType: /^InteractiveToken$/,
  UseUnifiedSchedulingEngine: /./,
  Hidden: /./,
};
const DEFAULT_PRIORITY = 7;
/** From here on, Windows runs a task in the idle class, as `priority: low` does. */
const LOW_PRIORITY = 9;

/** As a Windows program splits its command line: backslashes are special only before a quote. */
function splitArguments(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let isQuoted = false;
  for (const [token, slashes, quotes] of line.matchAll(/(\\*)(""?)|\\+|[^]/g)) {
    if (quotes) {
      const count = slashes?.length ?? 0;
      const isEscaped = count % 2 === 1;
      const free = quotes.length - Number(isEscaped);
      word =
        (word ?? '') +
        '\\'.repeat(Math.floor(count / 2)) +
        (isEscaped || (free === 2 && isQuoted) ? '"' : '');
      if (free === 1) isQuoted = !isQuoted;
    } else if (isQuoted || !/[ \t]/.test(token)) {
      word = (word ?? '') + token;
    } else if (word !== undefined) {
      words.push(word);
      word = undefined;
    }
  }
  return word === undefined ? words : [...words, word];
}

const unquoted = (text: string | undefined) => text?.replace(/^"(.*)"$/, '$1');

/** Only a shell fills in `%NAME%`, and cmd.exe reads its own line as it is written. */
function commandOf(program: string, args: string): string | string[] {
  const isForCmd = /(^|\\)cmd(\.exe)?$|\.(bat|cmd)$/i.test(program);
  if (!isForCmd && !/%[\w()]+%/.test(program + args)) return [program, ...splitArguments(args)];
  const escaped = /\.(bat|cmd)$/i.test(program)
    ? args
    : args.replace(/"[^"]*"|[&|<>^]/g, (found) => (found.length > 1 ? found : `^${found}`));
  return `"${program}" ${escaped}`.trim();
}

function workOf(action: XmlNode, job: Translation): WorkSpec[] {
  if (action.name === 'ShowMessage')
    return [{ remind: { text: [action.value('Title'), action.value('Body')].filter(Boolean).join(': ') } }];
  const program = action.name === 'Exec' && unquoted(action.value('Command'));
  if (!program) {
    job.warn(`the action ${action.take().name} is left out: Lull runs programs`);
    return [];
  }
  const folder = unquoted(action.value('WorkingDirectory'));
  const cwd = folder
    ?.replace(/^%USERPROFILE%/i, '~')
    .replace(/^%(LOCAL)?APPDATA%/i, (_all, local) => `~\\AppData\\${local ? 'Local' : 'Roaming'}`);
  if (cwd?.includes('%')) job.warn(`WorkingDirectory: Lull does not fill in the variable in ${cwd}`);
  return [{ command: commandOf(program, action.value('Arguments') ?? ''), cwd }];
}

function readConditions(settings: XmlNode | undefined, job: Translation): void {
  const flag = (name: string, fallback: boolean) => settings?.flag(name, fallback) ?? fallback;
  const idle = settings?.child('IdleSettings')?.take();
  const stops: boolean[] = [];
  const needsMains = flag('DisallowStartIfOnBatteries', true);
  const stopsOnBattery = flag('StopIfGoingOnBatteries', true);
  if (needsMains) {
    job.need({ power: 'ac' });
    stops.push(stopsOnBattery);
  }
  if (flag('RunOnlyIfIdle', false)) {
    job.need({ idle: lengthOf(spanIn(idle, 'Duration', 'PT10M')) ?? '1m' });
    stops.push(idle?.flag('StopOnIdleEnd', true) ?? true);
    if (idle?.value('WaitTimeout'))
      job.warn('WaitTimeout is left out: the job waits for idle time for as long as it takes');
  }
  if (flag('RunOnlyIfNetworkAvailable', false)) {
    job.need({ network: 'any' });
    const network = settings?.child('NetworkSettings')?.take().value('Name');
    if (network)
      job.warn(
        `NetworkSettings: any network will do; if "${network}" is a Wi-Fi, add it under the need "wifi"`,
      );
  }
  if (job.keys.needs && !stops.includes(true)) job.keys.whenLost = 'finish';
  if (stops.includes(true) && stops.includes(false))
    job.warn('StopIfGoingOnBatteries and StopOnIdleEnd differ; Lull stops the run for either');
  if (!flag('StartWhenAvailable', false)) {
    job.keys.missed = 'skip';
    if (needsMains) job.warn('on battery, Windows skips a run; Lull runs the job once the power is back');
  }
  if (flag('WakeToRun', false)) job.keys.wake = true;
  if (!flag('Enabled', true)) job.warn('it is not Enabled in Task Scheduler');
}

/** A trigger may have a limit of its own, and then the shorter one holds. */
function timeLimitOf(task: XmlNode, job: Translation): string | undefined {
  const own = spanIn(task.child('Settings'), 'ExecutionTimeLimit', 'PT72H') || Infinity;
  const triggers = task.child('Triggers')?.children.filter((trigger) => trigger.flag('Enabled', true)) ?? [];
  const limits = triggers.map((trigger) => Math.min(own, spanIn(trigger, 'ExecutionTimeLimit') || Infinity));
  if (new Set(limits).size > 1)
    job.warn('ExecutionTimeLimit differs between its triggers; the job has the longest');
  const limit = limits.length ? Math.max(...limits) : own;
  return limit === Infinity ? undefined : lengthOf(limit);
}

function translate(task: XmlNode, fallbackName: string): Found[] {
  const uri = task.child('RegistrationInfo')?.take().value('URI');
  const job = new Translation('schtasks', uri?.split('\\').findLast(Boolean) ?? fallbackName);
  const settings = task.child('Settings');
  const works = task.child('Actions')?.children.flatMap((action) => workOf(action, job)) ?? [];
  if (!works.length) throw badInput('it has no program to run');
  if (works.length > 1)
    job.warn('its Actions become steps, and one that fails now keeps the later ones from running');
  let timeout: string | undefined;
  job.attempt('ExecutionTimeLimit', () => (timeout = timeLimitOf(task, job)));
  let priority = DEFAULT_PRIORITY;
  job.attempt('Priority', () => (priority = settings?.count('Priority') ?? priority));
  if (priority < 4) job.warn(`Priority ${priority} is left out: Lull raises no priority`);
  const process = {
    priority: priority >= LOW_PRIORITY ? ('low' as const) : undefined,
    leftovers: 'keep' as const,
  };
  Object.assign(job.keys, inSequence(works.map((work) => (work.command ? { ...work, ...process } : work))), {
    timeout,
  });
  const restart = settings?.child('RestartOnFailure');
  job.attempt('RestartOnFailure', () => {
    if (!restart) return;
    job.keys.retry = {
      times: restart.take().count('Count') ?? 1,
      backoff: 'linear',
      delay: lengthOf(spanIn(restart, 'Interval', 'PT1M')),
    };
    if (job.keys.retry.times !== 1) job.warn('RestartOnFailure: each further wait is one Interval longer');
  });
  readConditions(settings, job);
  for (const trigger of task.child('Triggers')?.children ?? []) readTrigger(trigger, job);
  const user = task.child('Principals')?.child('Principal')?.value('UserId');
  if (user && /^S-1-5-(18|19|20)$|SYSTEM$|SERVICE$/i.test(user))
    job.warn(`Windows ran this as the UserId ${user}; Lull will run it as you`);
  job.leaveOut(
    task
      .leftOver()
      .flatMap(({ name, text }) =>
        text.trim() && !(DEFAULTS[name] ?? /^false$/).test(text.trim()) ? name : [],
      ),
  );
  return job.finish({ command: `schtasks /Change /Disable /TN ${windowsWord(uri ?? fallbackName)}` });
}

/** One task, or all that `schtasks /Query /XML` prints. With `ownOnly`, those of Windows itself are passed over. */
export function parseTasks(text: string, name: string, ownOnly = false): Findings {
  const tasks = parseXml(text)
    .flatMap((root) => (root.name === 'Tasks' ? root.children : root))
    .filter((node) => node.name === 'Task');
  const [only] = tasks;
  if (!ownOnly && !only) throw badInput('it is not the XML of a task');
  if (!ownOnly && only && tasks.length === 1) return { found: translate(only, name), warnings: [] };
  const findings: Findings = { found: [], warnings: [] };
  for (const task of tasks) {
    const uri = task.child('RegistrationInfo')?.value('URI') ?? name;
    if (isLullsOwn(uri) || (ownOnly && /^\\Microsoft/i.test(uri))) continue;
    try {
      findings.found.push(...translate(task, name));
    } catch (error) {
      findings.warnings.push(`${uri}: skipped: ${faultOf(error)}`);
    }
  }
  return findings;
}

export const schtasksImporter: Importer = {
  owns: (name) => /^[^.]+$|\.xml$/i.test(name) && !isLullsOwn(name),
  read: async (file) =>
    parseTasks(await readXmlFile(file), file === '-' ? 'task' : path.basename(file).replace(/\.xml$/i, '')),
};
