import type { BackupSpec } from '../destinations.js';
import type { JobSpec } from '../../../engine/index.js';

/* The restic and borg recipes of Lull 0.2 made `command` jobs. This makes a `backup` job of one that is still as it was. */

export const USUAL_RETAIN = { last: 3, daily: 14, weekly: 8, monthly: 12, yearly: 5 };

const BORG_CREATE = ['create', '--progress', '--stats', '::{hostname}-{now:%Y-%m-%dT%H:%M:%S.%f}'];
const MAKES_REPOSITORY = [
  'restic unlock || restic init || restic unlock',
  'borg list --last 1 || borg init --encryption=repokey || borg list --last 1',
];

function backupIn({ command, env = {} }: JobSpec): Partial<BackupSpec> | undefined {
  if (!Array.isArray(command)) return undefined;
  const [tool, ...args] = command;
  const from = args.splice(-1);
  const { RESTIC_REPOSITORY: to, RESTIC_PASSWORD: password } = env;
  const is = (expected: (string | undefined)[]) => args.join('\0') === expected.join('\0');
  if (tool === 'restic' && (is(['backup']) || is(['backup', '--exclude', to])))
    return { from, to, with: tool, password };
  if (tool !== 'borg' || !is(BORG_CREATE)) return undefined;
  return { from, to: env.BORG_REPO?.replace(/([{}])\1/g, '$1'), with: tool, password: env.BORG_PASSPHRASE };
}

const unlessEmpty = <T extends object>(value: T): T | undefined =>
  Object.keys(value).length ? value : undefined;

export function conversionOf(spec: JobSpec): JobSpec | undefined {
  const { from, to, with: tool, password } = backupIn(spec) ?? {};
  if (!from || !to || !tool || !password) return undefined;
  const { command: _command, tool: _tool, exit: _exit, stdin: _stdin, env = {}, hooks = {}, ...rest } = spec;
  const { before = [], ...later } = hooks;
  const ownBefore = before.filter(({ command }) => !MAKES_REPOSITORY.includes(command as string));
  const otherHooks = { ...later, ...(ownBefore.length && { before: ownBefore }) };
  // Hooks of the user's own may call the tool.
  const isNeeded = ([name]: [string, string]) =>
    unlessEmpty(otherHooks) !== undefined ||
    !/^(RESTIC_(REPOSITORY|PASSWORD)|BORG_(REPO|PASSPHRASE))$/.test(name);
  const converted: JobSpec = {
    ...rest,
    backup: { from, to, with: tool, password, retain: USUAL_RETAIN },
    env: unlessEmpty(Object.fromEntries(Object.entries(env).filter(isNeeded))),
    hooks: unlessEmpty(otherHooks),
  };
  // The round trip drops what has no value.
  return JSON.parse(JSON.stringify(converted)) as JobSpec;
}
