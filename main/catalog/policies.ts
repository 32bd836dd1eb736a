import { badInput } from '../base/errors.js';
import { formatDuration } from '../base/units.js';
import { readDuration } from '../time/duration-words.js';
import type { Control, Input, KeyTable } from './definition.js';
import { webAddress } from './request.js';

/** The keys that say how a job is treated. */
export interface Policies {
  longRunning?: boolean;
  /** Asks the OS to wake a sleeping machine when the job is due. */
  wake?: boolean;
  /** Past the battery budget, `true` runs as ordinary work and `drop` does not run. */
  expedited?: boolean | 'drop';
  queue?: string;
  whenLost?: 'stop' | 'finish' | 'pause';
  /** How long `whenLost: pause` lasts at most, or `none`. */
  pauseLimit?: string;
  whenInterrupted?: 'rerun' | 'fail';
  /** A run that would start later than this is skipped. */
  maxLate?: string;
  missed?: 'run' | 'skip' | 'skip-if-off';
  notify?: 'always' | 'failure' | 'change' | 'output' | 'never';
  /** A duration, or `none`. */
  overdue?: string;
  /** The alert channels that hear of it, in place of all. */
  alerts?: string[] | 'none';
  /** A duration, or a count such as "50 runs". */
  keep?: string;
  paused?: boolean;
  /** How long a need may be lost before that stops the run. */
  grace?: string;
  /** What a signal that cannot be read means. Without it, the job waits only for a need that `guards`. */
  whenUnknown?: 'run' | 'wait';
  /** An address that is told of each start and result. */
  ping?: string;
  pingMethod?: 'GET' | 'POST';
  /** False tells the monitor only of results. */
  pingStart?: boolean;
}

export const MORE_POLICIES = 'More policies';

const rare = (usage: string, help: string, control: Control): Input[] => [
  { flag: { usage, help }, control, fold: MORE_POLICIES },
];

/** In the order of the editor. */
export const POLICY_KEYS: KeyTable<Policies> = {
  notify: {
    schema: (f) =>
      f.keyword(['always', 'failure', 'change', 'output', 'never'], {
        output: 'on output, printed, mail',
        always: 'true, all, every time',
        failure: 'on failure, failures, failed, fail, on fail, error, errors, on error',
        change: 'on change, changes, changed',
        never: 'false, none, silent',
      }),
    inputs: [
      {
        flag: { usage: '--notify <when>', help: 'always, failure, change, output or never' },
        control: {
          type: 'choice',
          label: 'Notify',
          options: [
            ['', 'When it is worth telling'],
            ['always', 'After every run'],
            ['failure', 'Only of failures'],
            ['change', 'When the result changes'],
            ['output', 'When it prints something, or fails'],
            ['never', 'Never'],
          ],
        },
      },
    ],
  },
  overdue: {
    schema: (f) => f.orNone(f.duration),
    inputs: [
      {
        flag: { usage: '--overdue <duration>', help: 'warn after this long without a success, or "none"' },
        control: {
          type: 'text',
          label: 'Warn after',
          look: 'short',
          placeholder: 'Automatic',
          suffix: 'without a success, like 2d; or none',
        },
      },
    ],
  },
  alerts: {
    schema: (f) => f.orNone(f.commaList(f.label)),
    inputs: rare('--alerts <channels>', 'only these alert channels hear of it, or "none"', {
      type: 'commas',
      label: 'Alerts',
      placeholder: 'All channels',
      hint: 'The channels that hear of this job, or none.',
    }),
  },
  longRunning: {
    schema: (f) => f.flag,
    inputs: rare('--long-running', 'keep the machine awake, and show progress', {
      type: 'check',
      label: 'Long work',
      on: true,
      words: 'Keep the computer awake, and show progress',
    }),
  },
  wake: {
    schema: (f) => f.flag,
    inputs: rare('--wake', 'ask the OS to wake a sleeping machine for it', {
      type: 'check',
      label: 'If asleep',
      on: true,
      words: 'Wake the computer for this job',
    }),
  },
  expedited: {
    schema: (f) =>
      f.either([f.flag, f.keyword(['run', 'drop']).transform((word) => word === 'run' || word)], {
        error: 'must be true, false, run or drop',
      }),
    inputs: rare('--expedited [drop]', 'go first; "drop" skips it past the battery budget', {
      type: 'choice',
      label: 'Priority',
      options: [
        ['', 'Ordinary'],
        ['true', 'Expedited'],
        ['drop', 'Expedited, or not at all'],
      ],
    }),
  },
  queue: {
    schema: (f) => f.label,
    inputs: rare('--queue <name>', 'run one at a time with the others of this queue', {
      type: 'text',
      label: 'Queue',
      hint: 'Jobs that share a queue run one at a time.',
    }),
  },
  whenLost: {
    schema: (f) =>
      f.keyword(['stop', 'finish', 'pause'], {
        pause: 'freeze, suspend',
        stop: 'abort, kill',
        finish: 'continue, keep running, ignore',
      }),
    inputs: rare('--when-lost <what>', 'stop, finish or pause when a need is lost', {
      type: 'choice',
      label: 'If a need is lost',
      options: [
        ['', 'Stop the run, and start it again later'],
        ['pause', 'Pause the run until the need is back'],
        ['finish', 'Let the run finish'],
      ],
    }),
  },
  pauseLimit: {
    schema: (f) => f.orNone(f.duration),
    inputs: rare('--pause-limit <duration>', 'stop a run that has been paused for this long', {
      type: 'text',
      label: 'Pause for up to',
      look: 'short',
      placeholder: 'Automatic',
      hint: 'The run is then stopped. Without this only restic and borg have a limit, of 15 minutes.',
    }),
  },
  grace: {
    schema: (f) => f.duration,
    inputs: rare('--grace <duration>', 'let a need be lost for this long before the run stops', {
      type: 'text',
      label: 'Bear the loss for',
      look: 'short',
      placeholder: 'Automatic',
      hint: 'A need that is back within this time does not stop the run.',
    }),
  },
  whenUnknown: {
    schema: (f) => f.keyword(['run', 'wait']),
    inputs: rare('--when-unknown <what>', 'run or wait when a signal cannot be read', {
      type: 'choice',
      label: 'If a need is unknown',
      options: [
        ['', 'Wait for a Wi-Fi, VPN, disk, path, host or check'],
        ['wait', 'Always wait'],
        ['run', 'Always run'],
      ],
    }),
  },
  whenInterrupted: {
    schema: (f) => f.keyword(['rerun', 'fail'], { rerun: 'retry, restart, run again' }),
    inputs: rare('--when-interrupted <what>', 'rerun or fail after a crash or a lost need', {
      type: 'check',
      label: 'If cut off',
      on: 'fail',
      words: 'Fail, instead of running again',
    }),
  },
  missed: {
    schema: (f) =>
      f.keyword(['run', 'skip', 'skip-if-off'], { run: 'catch up, run once', skip: 'ignore, drop' }),
    inputs: rare('--missed <what>', 'run, skip or skip-if-off', {
      type: 'choice',
      label: 'If missed',
      options: [
        ['', 'Run once afterwards'],
        ['skip-if-off', 'Run after sleep, but skip if Lull was off'],
        ['skip', 'Skip, whether asleep or off'],
      ],
    }),
  },
  maxLate: {
    schema: (f) => f.duration,
    inputs: rare('--max-late <duration>', 'skip a run that would start later than this', {
      type: 'text',
      label: 'Skip if later than',
      look: 'short',
      placeholder: 'Never',
      hint: 'Like 2h, for work that is of no use long after its time.',
    }),
  },
  ping: {
    schema: webAddress,
    inputs: rare('--ping <url>', 'tell a monitor such as Healthchecks of each run', {
      type: 'text',
      label: 'Ping',
      look: 'code',
      placeholder: 'https://',
      hint: 'A monitor such as Healthchecks, to be told of each start and result.',
    }),
  },
  pingMethod: {
    schema: (f) => f.keyword(['GET', 'POST']),
    inputs: rare('--ping-method <method>', 'GET, or POST for a check that takes only that', {
      type: 'choice',
      label: 'Send it by',
      options: [
        ['', 'GET'],
        ['POST', 'POST, for a check that takes only that'],
      ],
    }),
  },
  pingStart: {
    schema: (f) => f.flag,
    inputs: rare('--ping-start <no>', 'tell the monitor only of results', {
      type: 'check',
      label: 'Ping at the start',
      on: false,
      words: 'Leave it out, and tell only of results',
    }),
  },
  keep: {
    schema: (f) => f.text.transform(f.reading(parseKeep)),
    inputs: rare('--keep <amount>', 'history to keep, like 90d or "50 runs"', {
      type: 'text',
      label: 'Keep history',
      look: 'short',
      placeholder: 'As in Settings',
      hint: 'Like 7d or 50 runs.',
    }),
  },
  paused: {
    schema: (f) => f.flag,
    inputs: rare('--paused', 'add it paused', {
      type: 'check',
      label: 'Paused',
      on: true,
      words: 'Do not start it by itself',
    }),
  },
};

function parseKeep(value: string): string {
  const runs = /^\s*(?:(?:the )?last )?(\d{1,7})\s*runs?\s*$/i.exec(value)?.[1];
  if (runs && Number(runs) > 0) return `${Number(runs)} runs`;
  if (/^[1-9]\d*$/.test(value))
    throw badInput(`"${value}" needs a unit, such as "${value} runs" or ${value}d`);
  return formatDuration(readDuration(value.replace(/^(forever|always|all)$/i, '100 years')));
}
