import { ACTION_LABELS, answerIn, CATEGORIES, type Notice, type NoticeAction } from '../contract/notices.js';

/* A toast can outlive the process that showed it. Its id, of at most 64 characters, holds what a click needs. */

const MAX_BUTTONS = 5;

export function toastId({ category, jobId, runId, actions }: Notice): string {
  // There is no room for the choices. Their buttons lead to the question instead.
  const buttons = actions
    .map((action) => (answerIn(action) === undefined ? action : 'reply'))
    .slice(0, MAX_BUTTONS);
  return [category, jobId, runId, buttons.join('-'), Date.now().toString(36)].join('.');
}

/** What was clicked, from the arguments with which Windows reports it. */
export function clickOf(
  activation: string,
  button: number | undefined,
  reply?: string,
): [Notice, NoticeAction | 'default'] {
  const [kind, jobId, runId, buttons = ''] = (new URLSearchParams(activation).get('tag') ?? '').split('.');
  const actions = buttons
    .split('-')
    .filter((name): name is NoticeAction => Object.hasOwn(ACTION_LABELS, name));
  const notice: Notice = {
    key: '',
    title: '',
    body: '',
    category: CATEGORIES.find((category) => category === kind) ?? 'success',
    jobId: Number(jobId) || undefined,
    runId: Number(runId) || undefined,
    actions,
  };
  if (reply && notice.jobId) return [notice, `answer:${reply}`];
  return [notice, actions[button ?? -1] ?? 'default'];
}
