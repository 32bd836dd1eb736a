import { shellWord } from '../base/quote.js';
import { type Problem, describeProblem } from '../catalog/problems.js';
import { type NoticeAction, ACTION_LABELS, answerIn, remedyIn } from '../contract/notices.js';
import type { JobView } from '../contract/views.js';
import type { GeneralAction, GeneralRemedy } from '../engine/index.js';
import { KIND_ACTIONS } from '../kinds/index.js';

/* What actions are called in the tray, the window and notifications, and how a terminal does a remedy. */

const TITLES: Record<GeneralAction | GeneralRemedy, string> = {
  run: 'Run now',
  'run-anyway': 'Run anyway',
  'cancel-run': 'Cancel run',
  'cancel-operation': 'Stop all its restores and proofs',
  skip: 'Skip next run',
  answer: 'Answer',
  pause: 'Pause',
  resume: 'Resume',
  snooze: 'Snooze',
  'end-snooze': 'End the snooze',
  log: 'Open log',
  edit: 'Edit',
  cancel: 'Cancel the job and its future runs',
  remove: 'Delete',
  'set-secret': 'Set the secret',
  'undo-secret': 'Put back the earlier password',
  'open-parent': 'Open the failing job',
};

const OPERATIONS: Partial<Record<string, string>> = {
  restore: 'Restore',
  verify: 'Proof',
  recover: 'Recovery',
};

export const nameOfOperation = (operation: string): string => OPERATIONS[operation] ?? operation;

export const titleOfStop = (operation: string): string =>
  `Stop the ${nameOfOperation(operation).toLowerCase()}`;

export const plainTitleOf = (action: string): string =>
  KIND_ACTIONS[action]?.title ?? (TITLES as Partial<Record<string, string>>)[action] ?? action;

export const offers = ({ actions }: Pick<JobView, 'actions'>, action: GeneralAction): boolean =>
  actions.includes(action);

/** A title that says what the action will do to this job. */
export function titleOf(action: string, job: JobView): string {
  const [operation, ...others] = job.operations;
  if (action === 'run' && offers(job, 'run-anyway')) return 'Run when ready';
  if (action === 'run' && job.health === 'failing' && job.state !== 'running') return 'Retry';
  if (action === 'run-anyway' && job.frozen) return 'Go on anyway';
  if (action === 'cancel-run' && job.repeats && job.state !== 'running') return 'Skip this run';
  if (action === 'cancel-operation' && operation && !others.length) return titleOfStop(operation.name);
  return plainTitleOf(action);
}

/** What a command needs besides a job's name to mean one piece of its work. */
export const flagsOf = ({ step, destination }: Pick<Problem, 'step' | 'destination'>): string =>
  (step ? ` --step ${shellWord(step)}` : '') +
  (destination ? ` --destination ${shellWord(destination)}` : '');

/** The command that mends a problem, after what it is for. Nothing where the remedy needs no such advice. */
export function commandAdviceOf(problem: Problem, job: string): string | undefined {
  const { remedy, alternative, subject = '' } = problem;
  if (remedy === 'set-secret') return `set it with: lull secret set ${subject}`;
  if (remedy === 'undo-secret') return `put that back with: lull secret undo ${subject}`;
  if (remedy === 'open-parent') return `see why with: lull why ${shellWord(subject)}`;
  const ways = [remedy, alternative].flatMap((name) => {
    const action = KIND_ACTIONS[name ?? ''];
    if (!action?.advice) return [];
    return `${action.advice}: ${action.command(shellWord(job))}${flagsOf(problem)}`;
  });
  return ways.join('; or ') || undefined;
}

/** A problem for a terminal: its words, and then the command that mends it. */
export const withCommandAdvice = (problem: Problem, job: string, words = describeProblem(problem)): string =>
  [words, commandAdviceOf(problem, job)].filter(Boolean).join('; ');

export function labelOfAction(action: NoticeAction): string {
  const remedy = remedyIn(action);
  if (remedy) return plainTitleOf(remedy);
  return answerIn(action) ?? ACTION_LABELS[action as keyof typeof ACTION_LABELS];
}
