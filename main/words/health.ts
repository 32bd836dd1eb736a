import { shellWord } from '../base/quote.js';
import { describeTime, plural } from '../base/units.js';
import { describeProblem } from '../catalog/problems.js';
import type { JobView, Overview, Status } from '../contract/views.js';
import type { Job, RatedProblem } from '../engine/index.js';
import { commandAdviceOf } from './actions.js';

/* Health in words, the same in the tray, the window and the terminal. */

export const withStop = (text: string): string => (/[.!?…]$/.test(text) ? text : `${text}.`);

export const describeLastSuccess = ({ lastSuccessAt }: Pick<Job, 'lastSuccessAt'>, now: number): string =>
  lastSuccessAt === undefined
    ? 'It has never succeeded'
    : `It last succeeded ${describeTime(lastSuccessAt, now)}`;

const LABELS: Record<RatedProblem['health'], string> = {
  failing: 'Failed',
  overdue: 'Overdue',
  unready: 'Not ready',
  warning: 'Warning',
};

export const labelledProblem = (problem: RatedProblem): string =>
  `${LABELS[problem.health]}: ${describeProblem(problem)}`;

/** The remedies that need a word besides their button. */
const ADVISED = ['run', 'run-anyway', 'log', 'cancel-run', 'answer'];

/** What to do, where that is more than to press a button. */
function plainAdviceOf({ code, detail, remedy, health }: RatedProblem): string | undefined {
  if (code === 'parent-failed') return 'Mend that job and run it again, or remove this one';
  if (code === 'asks-for-retry') return 'Give it time, or run it again';
  if (remedy === 'run' && (detail === null || health === 'warning') && health !== 'overdue')
    return 'Run it again';
  if (remedy === 'edit' && health === 'failing') return 'Mend the cause and run it again, or change the job';
  if (remedy && !ADVISED.includes(remedy)) return undefined;
  if (health === 'failing') return 'See its log, mend the cause, and run it again';
  if (health === 'warning') return 'See its log; a run without a warning clears this';
  if (health === 'unready') return undefined;
  if (remedy === 'cancel-run') return 'Cancel the run if it hangs';
  return remedy === 'answer' ? 'Answer it' : 'Give it what it waits for, or run it now';
}

/** A problem and what to do about it, for the window. `words` say what is wrong. */
export function explain(problem: RatedProblem, words = labelledProblem(problem)): string {
  const advice = plainAdviceOf(problem);
  return advice ? `${withStop(words)} ${withStop(advice)}` : withStop(words);
}

/** The same for a terminal, which names a command where the window has a button. */
export function adviseOn(problem: RatedProblem, job: string, words = labelledProblem(problem)): string {
  const command = commandAdviceOf(problem, job);
  if (command) return withStop(`${words}; ${command}`);
  const isEdit = problem.remedy === 'edit' && problem.health !== 'unready';
  const explained = explain(problem, words);
  return isEdit ? `${explained} To change it: lull edit ${shellWord(job)}` : explained;
}

/** The worst problem without its advice, for where there is room for one line. */
export function briefProblemOf({ problems: [worst], lastSuccessAt }: JobView): string {
  if (worst?.health !== 'overdue') return worst ? labelledProblem(worst) : '';
  return lastSuccessAt ? `Overdue: ${worst.summary}` : 'Overdue: it has never succeeded';
}

/** One true sentence about all jobs. `isFine` is the only thing that may be shown green. */
export function summaryOf(
  {
    counts: { all, unwell },
    asking,
  }: Pick<Overview, 'asking'> & { counts: Pick<Overview['counts'], 'all' | 'unwell'> },
  { warnings, hold }: Pick<Status, 'warnings' | 'hold'>,
): { sentence: string; isFine: boolean } {
  const fine = all === 1 ? 'Your job is fine' : `All ${all.toLocaleString('en')} jobs are fine`;
  const concern = [
    unwell > 0 && (unwell === 1 ? '1 needs you' : `${unwell.toLocaleString('en')} need you`),
    warnings.length > 0 && 'Lull needs you',
    asking.length > 0 && `${asking.length > 1 ? 'Questions wait' : 'A question waits'} for you`,
    hold !== null && `${plural(all, 'job')}, all paused`,
    all === 0 && 'No jobs yet',
  ].find(Boolean);
  return { sentence: concern || fine, isFine: !concern };
}

export const FLAPPING =
  'It is flapping: it fails, works and fails again. You are told again when it has settled';
