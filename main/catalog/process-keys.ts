import { SECOND, listed, millis } from '../base/units.js';
import type { Fields, KeyTable, Schema } from './definition.js';
import { TOOL_NAMES, type ToolName } from './tools/index.js';
import type { ExitKind } from './tools/tool.js';
import { MATCH_KINDS, type MatchKind, type Patterns, compilePattern } from './patterns.js';

const STOP_SIGNALS = ['TERM', 'INT', 'HUP', 'QUIT', 'USR1', 'USR2', 'KILL'] as const;
export type StopSignal = (typeof STOP_SIGNALS)[number];

/** How a job's or a step's processes are run, stopped and judged. */
export interface ProcessKeys {
  tool?: ToolName | 'none';
  /** Laid over the defaults and the tool's. */
  exit?: { [K in ExitKind]?: number[] };
  /** Regular expressions on its output, which win over its exit code. */
  match?: Patterns;
  stop?: { signal?: StopSignal; wait?: string };
  /** With no sign of life for this long, the work is stopped and has failed. */
  stall?: string;
  priority?: 'normal' | 'low';
}

const EXIT_WORDS: Record<ExitKind, string> = {
  success: 'Success',
  warning: 'Success with a warning',
  retry: 'Asks for a retry',
  fatal: 'Fail with no retry',
};
const EXIT_KINDS = Object.keys(EXIT_WORDS) as ExitKind[];
const MATCH_WORDS: Record<MatchKind, string> = {
  fatal: 'Output that fails it for good',
  retry: 'Output that asks for a retry',
  failure: 'Output that fails it',
  warning: 'Output that is a warning',
};
const fold = 'Results and stopping';

function exitSchema(f: Fields) {
  // Windows has codes of 32 bits.
  const codes = f
    .either([f.text.transform((text) => text.split(',')), f.list(f.anyText)])
    .pipe(f.list(f.wholeNumber(0, 2 ** 32 - 1)) as Schema<number[]> as never) as Schema<number[]>;
  return f
    .section(f.optionalKeys<NonNullable<ProcessKeys['exit']>>(EXIT_KINDS.map((kind) => [kind, codes])))
    .superRefine((lists, context) => {
      const all = Object.values(lists).flatMap((list) => f.unique(Array.isArray(list) ? list : []));
      const twice = all.find((code, index) => all.indexOf(code) < index);
      if (twice !== undefined) context.addIssue({ code: 'custom', message: `${twice} is in two lists` });
    });
}

function matchSchema(f: Fields) {
  const patterns = f.listOf(f.checked(compilePattern, (pattern) => pattern));
  return f.section(f.optionalKeys<Patterns>(MATCH_KINDS.map((kind) => [kind, patterns])));
}

function stopSchema(f: Fields) {
  const signal = f.text
    .transform((name) => name.trim().replace(/^sig/i, ''))
    .pipe(f.keyword(STOP_SIGNALS) as never) as Schema<StopSignal>;
  return f.either([
    f.section({ signal: signal.optional(), wait: f.duration.optional() }),
    signal.transform((name) => ({ signal: name })),
  ]);
}

export const PROCESS_KEYS: KeyTable<ProcessKeys> = {
  tool: {
    schema: (f) => f.keyword([...TOOL_NAMES, 'none']),
    inputs: [
      {
        flag: { usage: '--tool <name>', help: `judge its results as those of ${listed(TOOL_NAMES)}` },
        control: {
          type: 'choice',
          label: 'Backup tool',
          hint: 'Lull then knows its warnings, and the errors that no retry mends.',
          options: [['', 'Not said'], ...TOOL_NAMES.map((name) => [name, name] as const), ['none', 'None']],
        },
      },
    ],
  },
  exit: {
    schema: exitSchema,
    inputs: EXIT_KINDS.map((key) => ({
      key,
      fold,
      flag: {
        usage: `--exit-${key} <codes>`,
        help: `exit codes that mean: ${EXIT_WORDS[key].toLowerCase()}`,
      },
      control: { type: 'commas', label: EXIT_WORDS[key], placeholder: 'Exit codes' },
    })),
  },
  match: {
    schema: matchSchema,
    inputs: MATCH_KINDS.map((key) => ({
      key,
      fold,
      flag: { usage: `--match-${key} <regex>`, help: MATCH_WORDS[key].toLowerCase(), takes: 'list' },
      control: {
        type: 'list',
        label: MATCH_WORDS[key],
        noun: 'pattern',
        placeholder: key === 'retry' ? 'try again at (?<at>.+)' : 'A regular expression',
      },
    })),
  },
  stop: {
    schema: stopSchema,
    inputs: [
      {
        key: 'signal',
        fold,
        flag: { usage: '--stop-signal <name>', help: 'the signal that asks it to stop, like INT' },
        control: {
          type: 'choice',
          label: 'Stop with',
          options: [['', 'Automatic'], ...STOP_SIGNALS.map((name) => [name, name] as const)],
        },
      },
      {
        key: 'wait',
        fold,
        flag: { usage: '--stop-wait <duration>', help: 'how long it may take to stop' },
        control: { type: 'text', label: 'Kill after', look: 'short', placeholder: 'Automatic' },
      },
    ],
  },
  stall: {
    schema: (f) => f.duration.refine((value) => millis(value) >= SECOND, 'must be at least 1s'),
    inputs: [
      {
        fold,
        flag: { usage: '--stall <duration>', help: 'fail once it has done nothing for this long' },
        control: {
          type: 'text',
          label: 'Hung after',
          look: 'short',
          placeholder: 'Never',
          suffix: 'without a sign of life, like 30m',
        },
      },
    ],
  },
  priority: {
    schema: (f) => f.keyword(['normal', 'low']),
    inputs: [
      {
        fold,
        flag: { usage: '--priority <level>', help: 'normal, or low for processor and disk' },
        control: {
          type: 'check',
          label: 'Processor and disk',
          on: 'low',
          words: 'Let other programs go first',
        },
      },
    ],
  },
};
