import { ACTION_LABELS, answerIn, CATEGORIES, type Notice, type NoticeAction } from '../contract/notices.js';

/* A toast can outlive the process that showed it. Its id, of at most 64 characters, holds what a click needs. */

const MAX_BUTTONS = 5;

export function toastId({ category, jobId, runId, actions }: Notice): string {
  // There is no room for the choices. Their buttons lead to the question instead.
  const buttons = actions
    .map((action) => (answerIn(action) === undefined ? action : 'reply'))
    // Nor for a remedy, whose button leads to the job.
    .map((action) => (Object.hasOwn(ACTION_LABELS, action) ? action : ''))
    .slice(0, MAX_BUTTONS);
  return [category, jobId, runId, buttons.join('-'), Date.now().toString(36)].join('.');
}

/** What was clicked, from the toast's id. */
export function clickOf(
  id: string,
  button: number | undefined,
  reply?: string,
): [Notice, NoticeAction | 'default'] {
  const [kind, jobId, runId, buttons = ''] = id.split('.');
  const actions = buttons
    .split('-')
    .map((name) => (Object.hasOwn(ACTION_LABELS, name) ? (name as NoticeAction) : undefined));
  const notice: Notice = {
    key: '',
    title: '',
    body: '',
    category: CATEGORIES.find((category) => category === kind) ?? 'success',
    jobId: Number(jobId) || undefined,
    runId: Number(runId) || undefined,
    actions: actions.filter((action) => action !== undefined),
  };
  if (reply && notice.jobId) return [notice, `answer:${reply}`];
  return [notice, actions[button ?? -1] ?? 'default'];
}
