import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../../base/errors.js';
import { type Problem, warningOf } from '../../catalog/problems.js';
import { type Outcome, type Task, withWarnings } from '../../engine/index.js';
import type { LogWriter } from '../../store/logs.js';
import type { Guarded } from '../guard.js';
import { Matcher } from './match.js';
import { parseOutcomeLines, readLeftFile } from './outcome-file.js';
import { Printed } from './printed.js';
import type { ProcessOptions, ProcessParts } from './process.js';
import { WholeLines } from './whole-lines.js';

/* Hears what a command or a script says of itself: in `$LULL_OUTCOME`, and by what it prints. */

/** What the process is to be run with. */
export interface Reporting extends Pick<ProcessOptions, 'backlog'> {
  /** The beginning of the names of its scratch files. */
  files: string;
  env: { LULL_OUTCOME: string };
  /** Takes its output, in place of the run's log. */
  log: LogWriter;
}

type Context = Pick<ProcessParts, 'paths'> & Partial<Guarded> & { log: LogWriter };

let filesMade = 0;

function listenTo({ work, signal, announcesOutput }: Task, { log, redactor }: Context) {
  const matcher = work.match && new Matcher(work.match, signal);
  const printed = announcesOutput ? new Printed() : undefined;
  if (!matcher && !printed) return { log };
  const lines = new WholeLines((whole) => {
    matcher?.push(whole);
    printed?.push(whole);
  });
  // Secrets go first, since an excerpt could cut one in half.
  const hidden = redactor?.writer(lines);
  const both: LogWriter = {
    write(chunk, stream) {
      log.write(chunk, stream);
      (hidden ?? lines).write(chunk, stream);
    },
  };
  const end = () => {
    hidden?.end();
    lines.end();
  };
  return { log: both, matcher, printed, end };
}

const notAllMatched = (fault: string): Problem => ({
  code: 'match-failed',
  summary: 'its output could not be held against "match"',
  detail: `its output could not be held against "match": ${fault}`,
  remedy: 'edit',
});

export async function withReport(
  task: Task,
  context: Context,
  run: (reporting: Reporting) => Promise<Outcome>,
): Promise<Outcome> {
  const files = path.join(context.paths.scratch, `${task.runId || `p${process.pid}`}-${++filesMade}`);
  const file = `${files}.outcome`;
  const { log, matcher, printed, end } = listenTo(task, context);
  const note = (text: string) => context.log.write(`lull: ${text}\n`);
  try {
    const outcome = await run({ files, env: { LULL_OUTCOME: file }, log, backlog: () => matcher?.backlog });
    if (task.signal.aborted || !(end ?? fs.existsSync(file))) return outcome;
    end?.();
    const { matches = {}, fault } = (await matcher?.end()) ?? {};
    const warnings = fault === undefined ? [] : [notAllMatched(fault)];
    const text = await readLeftFile(file, '$LULL_OUTCOME').catch((error: unknown) => {
      warnings.push(warningOf('outcome-unreadable', '$LULL_OUTCOME could not be read', messageOf(error)));
    });
    for (const { detail } of warnings) note(detail ?? '');
    const lines = parseOutcomeLines(context.redactor?.text(text ?? '') ?? text ?? '');
    const { judgeReport } = await import('./judge-report.js');
    return withWarnings(
      judgeReport(outcome, { lines, matches, printed: printed?.text ?? '' }, task, note),
      warnings,
    );
  } finally {
    if (fs.existsSync(file)) fs.rmSync(file, { force: true, recursive: true });
  }
}
