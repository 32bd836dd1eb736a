import { amended } from '../../base/data.js';
import type { Draft } from './job.js';
import {
  type Agenda,
  type BeforeRemoval,
  type FinalState,
  type LastResult,
  type Ready,
  type Round,
  type State,
  isEnqueued,
  isUnfinished,
  withoutAttempt,
} from './state.js';

/** All that can happen to the state of a job. */
export type Change =
  /** It must wait for its parents. */
  | { type: 'block' }
  /** Its clock starts: it is new, unblocked or revived. */
  | { type: 'arm'; nextOccurrence: number | null }
  /** Its agenda changes. Only the keys that are given do. */
  | ({ type: 'plan' } & Partial<Agenda>)
  /** It becomes ready to start, or is no longer. */
  | { type: 'promote'; ready: Ready | undefined }
  /** Its round gets another time or cause. */
  | { type: 'amend'; round: Partial<Round> }
  | { type: 'start'; round: Round; runId: number }
  /** Its run is to be cancelled, and its schedule kept. */
  | { type: 'abort' }
  /** Its attempt has ended, and another follows. */
  | { type: 'retry'; round: Round; message: string | undefined }
  /** Its attempt has asked a question. */
  | { type: 'ask' }
  /** Its round or its question is over, with a result or without. */
  | { type: 'release' }
  | { type: 'finish'; result: FinalState; beforeRemoval?: BeforeRemoval }
  /** The removal that cancelled it is undone. */
  | { type: 'undo' }
  /** Its file no longer has it. */
  | { type: 'retire'; last: LastResult | undefined }
  /** Its name has come back. */
  | { type: 'return' }
  /** The clock has been set, and its times move. */
  | { type: 'retime'; retime: (state: State) => State };

const freshSchedule = (nextOccurrence: number | null): Agenda => ({
  nextOccurrence,
  gapFrom: undefined,
  covered: undefined,
});

/** Undefined where that change cannot happen in that state. */
function nextState(state: State, change: Change): State | undefined {
  if (change.type === 'retime') return change.retime(state);
  if (state.is === 'retired') return change.type === 'return' ? state.before.state : undefined;
  const agenda: Agenda = isUnfinished(state) ? state.agenda : { nextOccurrence: null };
  const isInRound = state.is === 'running' || state.is === 'retrying';
  switch (change.type) {
    case 'block': {
      // Its parents decide when it runs, so a snooze only holds it back.
      const snooze = agenda.snooze && { ...agenda.snooze, isRun: false };
      return isInRound
        ? undefined
        : { is: 'blocked', agenda: amended(agenda, { snooze, ...freshSchedule(null) }) };
    }
    case 'arm':
      return isInRound
        ? undefined
        : { is: 'waiting', agenda: amended(agenda, freshSchedule(change.nextOccurrence)) };
    case 'plan': {
      const { type: _type, ...changed } = change;
      return isUnfinished(state) ? { ...state, agenda: amended(agenda, changed) } : undefined;
    }
    case 'promote':
      return isEnqueued(state) ? amended(state, { ready: change.ready }) : undefined;
    case 'amend':
      return isInRound ? { ...state, round: { ...state.round, ...change.round } } : undefined;
    case 'start':
      return isEnqueued(state)
        ? { is: 'running', agenda, round: change.round, runId: change.runId }
        : undefined;
    case 'abort':
      return state.is === 'running' ? { ...state, isCancelled: true } : undefined;
    case 'retry':
      return state.is === 'running'
        ? { is: 'retrying', agenda, round: change.round, message: change.message }
        : undefined;
    case 'ask':
      return state.is === 'running'
        ? { is: 'asking', agenda: amended(agenda, { demoted: undefined }), runId: state.runId }
        : undefined;
    case 'release':
      return isEnqueued(state) || state.is === 'running'
        ? { is: 'waiting', agenda: amended(agenda, { demoted: undefined }) }
        : undefined;
    case 'finish':
      return change.result === 'cancelled'
        ? { is: 'cancelled', beforeRemoval: change.beforeRemoval }
        : { is: change.result };
    case 'undo':
      return state.is === 'cancelled' ? state.beforeRemoval?.state : undefined;
    case 'retire':
      return { is: 'retired', before: { state: withoutAttempt(state), last: change.last } };
    case 'return':
      return undefined;
  }
}

/** The one function that changes a job's state. */
export function transition(job: Draft, change: Change): void {
  const state = nextState(job.state, change);
  if (!state) throw new Error(`a job that is ${job.state.is} cannot ${change.type}`);
  Object.assign(job, { state });
}
