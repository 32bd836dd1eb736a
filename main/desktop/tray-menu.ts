import type { MenuItemConstructorOptions } from 'electron';
import { describeTime } from '../base/units.js';
import type { Route } from '../contract/channels.js';
import type { Api } from '../contract/methods.js';
import type { JobView, Overview, QueueView, Status } from '../contract/views.js';
import type { GeneralAction } from '../engine/index.js';
import { nameOfOperation, offers, titleOf } from '../words/actions.js';
import { briefProblemOf, summaryOf } from '../words/health.js';
import { describeCounts } from '../words/queue.js';

/* What the tray shows, as plain data. However many jobs there are, the menu holds a few dozen.
 * It has no progress and no readings, which would replace it under the pointer. */

export const PER_SECTION = 6;
export const LISTED = 25;

export interface TrayState extends Overview {
  /** The first jobs by name, without the items of queues. */
  listed: JobView[];
  queues: QueueView[];
  status: Status;
}

export interface TrayActions {
  call: (...args: Parameters<Api['call']>) => void;
  /** For what would hit another run than the one that the menu has shown. */
  callIfUnchanged: (shown: JobView, ...args: Parameters<Api['call']>) => void;
  open: (route?: Route) => void;
  quit: () => void;
}

export type TrayLook = 'idle' | 'running' | 'paused' | 'news' | 'failed';

type Item = MenuItemConstructorOptions;

const SEPARATOR: Item = { type: 'separator' };

/** A menu reads `&` as a shortcut mark, and has room for one short line. */
function label(text: string, length: number): string {
  const characters = [...text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ')];
  return (
    characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : characters.join('')
  ).replaceAll('&', '&&');
}

/** Without what it says in brackets, such as the battery's charge. */
const steady = (reason: string): string => reason.replace(/ \([^()]*\)/g, '');

const problemOf = (job: JobView): string => (job.health === 'overdue' ? 'Overdue' : briefProblemOf(job));

function wordsOf(job: JobView): string {
  const { reason, health, state } = job;
  const [operation] = job.operations;
  if (operation && state !== 'running') return `${nameOfOperation(operation.name)} under way`;
  return health !== 'good' && state !== 'running' ? problemOf(job) : steady(reason);
}

/** The actions that need no window, and how the tray does each. */
function trayActionsOf(
  job: JobView,
  { call, callIfUnchanged, open }: TrayActions,
): Partial<Record<string, () => void>> {
  const ids = [job.id];
  return {
    run: () => call('jobs.run', { ids }),
    'run-anyway': () => call('jobs.run', { ids, force: true }),
    pause: () => call('jobs.pause', { ids, resume: false }),
    resume: () => call('jobs.pause', { ids, resume: true }),
    skip: () => callIfUnchanged(job, 'jobs.skip', { ids }),
    'cancel-run': () => callIfUnchanged(job, 'jobs.cancel', { ids, runOnly: job.repeats }),
    cancel: () => call('jobs.cancel', { ids, runOnly: false }),
    'cancel-operation': () => call('operations.cancel', { job: job.id }),
    log: () => open({ screen: 'job', id: job.id, runId: job.runId ?? undefined }),
  };
}

/** Nothing here ends a schedule. */
function stoppingActionOf({ repeats, state }: JobView): GeneralAction {
  if (!repeats) return 'cancel';
  return state === 'running' ? 'cancel-run' : 'skip';
}

/** A line for each of several destinations. */
function destinationItems({ destinations, problems }: JobView): Item[] {
  const failureOf = (name: string) =>
    problems.some(({ destination, health }) => destination === name && health === 'failing')
      ? 'Failed. '
      : '';
  const own = destinations.filter(({ step }) => !step);
  const lines = own.map(({ name, reason }): Item => ({
    label: `${label(name, 24)} — ${failureOf(name)}${label(steady(reason), 64)}`,
    enabled: false,
  }));
  return own.length > 1 ? [...lines, { type: 'separator' }] : [];
}

/** The usual entries keep their places, and are greyed while the job does not offer them. A remedy goes first. */
function jobItem(job: JobView, words: string, actions: TrayActions): Item {
  const clicks = trayActionsOf(job, actions);
  const item = (action: GeneralAction, title = titleOf(action, job)): Item => ({
    label: title,
    enabled: offers(job, action),
    click: clicks[action],
  });
  const whileOffered = (action: GeneralAction) => (offers(job, action) ? [item(action)] : []);
  const remedies = new Set(job.problems.flatMap(({ remedy }) => (remedy && !clicks[remedy] ? remedy : [])));
  const stopping = stoppingActionOf(job);
  return {
    label: `${label(job.name, 32)} — ${label(words, 64)}`,
    submenu: [
      ...destinationItems(job),
      ...[...remedies].map((remedy) => ({
        label: titleOf(remedy, job).replace(/…?$/, remedy === 'undo-secret' ? '' : '…'),
        click: () => actions.open({ screen: 'job', id: job.id, remedy }),
      })),
      item('run'),
      ...whileOffered('run-anyway'),
      item(job.paused ? 'resume' : 'pause'),
      stopping === 'skip' ? item(stopping) : item(stopping, 'Cancel'),
      ...whileOffered('cancel-operation'),
      item('log'),
    ],
  };
}

function questionItem({ id, question }: JobView, { call, open }: TrayActions): Item {
  const choices = (question?.choices ?? []).map((text) => ({
    label: label(text, 64),
    click: () => call('jobs.reply', { job: id, text }),
  }));
  return {
    label: label(question?.text ?? '', 90),
    submenu: [
      ...choices,
      ...(question?.reply ? [{ label: 'Reply…', click: () => open({ screen: 'reply', id }) }] : []),
      SEPARATOR,
      { label: 'Leave unanswered', click: () => call('jobs.cancel', { ids: [id], runOnly: true }) },
    ],
  };
}

function overrideItem(
  { signal, words, until }: Status['overridden'][number],
  { call }: TrayActions,
  now: number,
): Item {
  const end = until ? `, until ${describeTime(Date.parse(until), now).replace(/^at /, '')}` : '';
  return {
    label: `Acting as if ${words}${end}`,
    submenu: [{ label: 'End the override', click: () => call('signals.set', { [signal]: null }) }],
  };
}

function section(title: string, items: Item[]): Item[] {
  return items.length ? [{ label: title, enabled: false }, ...items, SEPARATOR] : [];
}

export function trayMenu(state: TrayState, actions: TrayActions, now: number): Item[] {
  const { call, open, quit } = actions;
  const { hold, warnings, channelWarnings } = state.status;
  const itemsOf = (jobs: JobView[]) => jobs.map((job) => jobItem(job, wordsOf(job), actions));
  const { all } = state.counts;
  const unlisted = all - state.listed.length;
  const more: Item[] =
    unlisted > 0
      ? [SEPARATOR, { label: `${unlisted} more in the window…`, click: () => open({ screen: 'jobs' }) }]
      : [];
  const pausing: Item = hold
    ? {
        label:
          hold === true
            ? 'Resume all'
            : `Resume all (paused until ${describeTime(Date.parse(hold), now).replace('at ', '')})`,
        click: () => call('hold.set', { hold: null }),
      }
    : {
        label: 'Pause all',
        submenu: [
          { label: 'For an hour', click: () => call('hold.set', { hold: '1h' }) },
          { label: 'Until resumed', click: () => call('hold.set', { hold: true }) },
        ],
      };
  return [
    { label: summaryOf(state, state.status).sentence, click: () => open({ screen: 'jobs' }) },
    ...state.unwell.map((job) => jobItem(job, problemOf(job), actions)),
    SEPARATOR,
    ...section(
      'Needs attention',
      warnings.slice(0, 3).map((warning) => ({
        label: label(warning, 90),
        click: () =>
          open(channelWarnings.includes(warning) ? { screen: 'settings', section: 'alerts' } : undefined),
      })),
    ),
    ...(warnings.length > 3
      ? [{ label: `${warnings.length - 3} more warnings in the window…`, click: () => open() }, SEPARATOR]
      : []),
    ...section(
      'Overridden',
      state.status.overridden.map((one) => overrideItem(one, actions, now)),
    ),
    ...section(
      'Questions',
      state.asking.map((job) => questionItem(job, actions)),
    ),
    ...section(
      'News',
      state.unread.map(({ id, name, unread }) => ({
        label: `${label(name, 32)} — ${unread} unread`,
        click: () => open({ screen: 'job', id }),
      })),
    ),
    ...section('Running', itemsOf(state.running.filter(({ frozen }) => !frozen))),
    ...section('Paused, for a need', itemsOf(state.running.filter(({ frozen }) => frozen))),
    ...section(
      'Queues',
      state.queues.slice(0, PER_SECTION).map(({ name, counts }) => ({
        label: `${label(name, 32)} — ${describeCounts(counts)}`,
        click: () => open({ screen: 'queue', name }),
      })),
    ),
    ...section('Next', itemsOf(state.next.filter(({ id }) => !state.unwell.some((job) => job.id === id)))),
    ...(all ? [{ label: `All jobs (${all})`, submenu: [...itemsOf(state.listed), ...more] }, SEPARATOR] : []),
    { label: 'New job…', click: () => open({ screen: 'new' }) },
    pausing,
    { label: 'Open Lull', click: () => open() },
    SEPARATOR,
    { label: 'Quit', click: quit },
  ];
}

/** Trouble goes first, or a job that always runs would hide it. */
export function trayLook(state: TrayState): [TrayLook, tooltip: string] {
  const { running, unwell, status } = state;
  const [worst] = unwell;
  if (worst) {
    const words = {
      failing: 'failed',
      overdue: 'is overdue',
      unready: 'cannot run',
      warning: 'has a warning',
      good: '',
    };
    const more = state.counts.unwell - 1;
    return [
      'failed',
      `Lull: ${worst.name} ${words[worst.health]}${more ? `, and ${more} more need${more > 1 ? '' : 's'} you` : ''}`,
    ];
  }
  if (status.warnings.length) return ['failed', 'Lull needs your attention'];
  // A long run would hide it for hours.
  if (state.counts.unread) return ['news', `Lull: ${state.counts.unread} unread`];
  const namesOf = (isFrozen: boolean) =>
    running.flatMap(({ name, frozen }) => (frozen === isFrozen ? name : [])).join(', ');
  if (namesOf(false)) return ['running', `Lull: running ${namesOf(false)}`];
  if (running.length) return ['paused', `Lull: ${namesOf(true)} paused, for a need`];
  if (status.hold) return ['paused', 'Lull: all jobs are paused'];
  const [override] = status.overridden;
  return ['idle', override ? `Lull: acting as if ${override.words}` : 'Lull'];
}
