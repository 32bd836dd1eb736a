import { entriesOf } from '../../catalog/definition.js';
import { type FailureCause, warningOf } from '../../catalog/problems.js';
import { toolOf } from '../../catalog/tools/index.js';
import {
  type ExitKind,
  type Tool,
  type ToolVerdict,
  ACCESS_REFUSED,
  NO_REPOSITORY,
  WRONG_OPTIONS,
  WRONG_PASSWORD,
  verdict,
} from '../../catalog/tools/tool.js';
import type { Outcome, WorkSpec } from '../../engine/index.js';
import type { Exit } from '../../platform/processes.js';

/** EX_TEMPFAIL in sysexits.h. */
const EXIT_RETRY = 75;

/** The errors that a job's definition can mend. */
const MENDED_BY_EDIT = [WRONG_PASSWORD, NO_REPOSITORY, ACCESS_REFUSED, WRONG_OPTIONS].map(({ code }) => code);

export const failureOfVerdict = ({ code, summary }: ToolVerdict): FailureCause => ({
  code,
  summary,
  remedy: MENDED_BY_EDIT.includes(code) ? 'edit' : 'run',
});

/** `line` is the one of its output that has told, where the exit code has not. */
export interface Classified {
  verdict?: ToolVerdict;
  line?: string;
}

/** The one place that says what a tool's exit means: by its exit code, and only then by what it printed. */
export function classifyExit(tool: Tool, exitCode: number, output: string): Classified {
  const known = exitCode ? tool.exitOf(exitCode) : verdict('success', 'done', 'done');
  if (known?.kind === 'success' || known?.kind === 'warning') {
    const failure = tool.failureIn?.(output);
    return failure ? { line: failure } : { verdict: known };
  }
  if (known && !known.isVague) return { verdict: known };
  const lines = output.split(/[\r\n]/);
  for (const [pattern, named] of tool.messages ?? []) {
    const line = lines.findLast((one) => pattern.test(one));
    if (line) return { verdict: named, line: (tool.inWords?.(line) ?? line).trim() };
  }
  return { verdict: known };
}

function outcomeOfKind(
  kind: ExitKind | undefined,
  exitCode: number,
  words: string,
  known?: ToolVerdict,
): Outcome {
  if (kind === 'success') return { result: 'succeeded', exitCode };
  if (kind === 'warning') {
    const warning = warningOf(known?.code ?? 'warning', known?.summary ?? `exit ${exitCode}`, words);
    return { result: 'succeeded', exitCode, warnings: [warning] };
  }
  return {
    result: kind === 'retry' ? 'retry' : 'failed',
    exitCode,
    message: words,
    failure: known && failureOfVerdict(known),
    fatal: kind === 'fatal' || undefined,
  };
}

/** What a command's exit comes to: by the job's own lists, then by its tool, and then by the defaults. */
export function judgeExit(
  { code, signal }: Exit,
  { exit = {}, tool: named }: WorkSpec,
  lastLine: string | undefined,
  output = '',
): Outcome {
  const tool = named && toolOf({ tool: named });
  const lastWords = lastLine && (tool?.inWords?.(lastLine) ?? lastLine);
  const words = (cause = lastWords) =>
    [code === null ? `ended by ${signal}` : `exit ${code}`, cause].filter(Boolean).join(': ');
  if (code === null) return { result: 'failed', message: words() };
  const own = entriesOf(exit).find(([, codes]) => codes?.includes(code))?.[0];
  if (own) return outcomeOfKind(own, code, words());
  const { verdict: known, line } = tool ? classifyExit(tool, code, output) : ({} as Classified);
  if (line) return outcomeOfKind(known?.kind, code, words(line), known);
  if (known?.kind === 'warning') return outcomeOfKind(known.kind, code, words(known.summary), known);
  if (known)
    return outcomeOfKind(
      known.kind,
      code,
      words([known.summary, lastWords].filter(Boolean).join('; ')),
      known,
    );
  const defaults: Partial<Record<number, ExitKind>> = { 0: 'success', [EXIT_RETRY]: 'retry' };
  return outcomeOfKind(defaults[code], code, words());
}
