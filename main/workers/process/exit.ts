import { entriesOf } from '../../catalog/definition.js';
import { toolOf } from '../../catalog/tools/index.js';
import type { ExitKind } from '../../catalog/tools/tool.js';
import type { Outcome } from '../../engine/life/run.js';
import type { WorkSpec } from '../../engine/spec.js';
import type { Exit } from '../../platform/processes.js';

/** EX_TEMPFAIL in sysexits.h. */
const EXIT_RETRY = 75;

/** What a command's exit comes to: by the job's own lists, then by its tool, and then by the defaults. */
export function judgeExit(
  { code, signal }: Exit,
  { exit = {}, tool: named }: WorkSpec,
  lastWords: string | undefined,
  output = '',
): Outcome {
  const words = (cause = lastWords) =>
    [code === null ? `ended by ${signal}` : `exit ${code}`, cause].filter(Boolean).join(': ');
  if (code === null) return { result: 'failed', message: words() };
  const tool = named && toolOf({ tool: named });

  function kindAndCause(exitCode: number): [ExitKind | undefined, cause?: string] {
    const own = entriesOf(exit).find(([, codes]) => codes?.includes(exitCode))?.[0];
    if (own) return [own];
    const known: [ExitKind, cause?: string] | undefined = exitCode ? tool?.exitOf(exitCode) : ['success'];
    if (known?.[0] === 'success' || known?.[0] === 'warning') {
      const failure = tool?.failureIn?.(output);
      return failure ? [undefined, failure] : known;
    }
    for (const [pattern, kind] of tool?.messages ?? []) {
      const line = output.split(/[\r\n]/).findLast((one) => pattern.test(one));
      if (line) return [kind, line.trim()];
    }
    return known
      ? [known[0], [known[1], lastWords].filter(Boolean).join('; ')]
      : [exitCode === EXIT_RETRY ? 'retry' : undefined];
  }

  const [kind, cause] = kindAndCause(code);
  if (kind === 'success') return { result: 'succeeded', exitCode: code };
  if (kind === 'warning') return { result: 'succeeded', exitCode: code, warning: words(cause) };
  return {
    result: kind === 'retry' ? 'retry' : 'failed',
    exitCode: code,
    message: words(cause),
    fatal: kind === 'fatal' || undefined,
  };
}
