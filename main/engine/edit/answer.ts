import { LullError, badInput } from '../../base/errors.js';
import { listed } from '../../base/units.js';
import { reminderOf } from '../../kinds/index.js';
import { changeJob } from '../life/change.js';
import { lacksParent, parentsOf, repeats } from '../life/graph.js';
import { type Job, isFinished, isRetired } from '../life/job.js';
import { endRound } from '../life/round.js';
import { spreadSuccess } from '../life/spread.js';
import { transition } from '../life/transition.js';
import type { Turn } from '../turn.js';

const MAX_REPLY = 10_000;

/** A question that is asked only once may have been snoozed, and asked again. Its followers then take the new answer. */
function awaitAgain(turn: Turn, question: Job): void {
  const { store } = turn;
  if (repeats(store, question)) return;
  const reached = new Set([question.id]);
  for (const id of reached)
    for (const edge of store.edges.children(id)) {
      const child = store.jobs.get(edge.child);
      const isByUser = child?.state.is === 'cancelled' && !child.last?.inherited;
      if (!child || !isFinished(child) || isRetired(child) || isByUser || lacksParent(store, child)) continue;
      if (
        parentsOf(store, child).some(
          (one) => !reached.has(one.id) && isFinished(one) && one.state.is !== 'succeeded',
        )
      )
        continue;
      reached.add(child.id);
      for (const own of store.edges.parents(child.id))
        if (reached.has(own.parent)) store.edges.update({ ...own, ready: false });
      changeJob(turn, child, (draft) => {
        if (draft.last?.inherited) draft.last = undefined;
        transition(draft, { type: 'block' });
      });
    }
}

/** Ends a job's wait for its answer, which becomes its output. */
export function answer(turn: Turn, job: Job, typed: string): void {
  const { state } = job;
  const { name } = job.spec;
  const question = reminderOf(job.spec);
  if (state.is !== 'asking') throw new LullError('failed', `"${name}" is not waiting for an answer`);
  const fold = (text: string) => text.trim().normalize('NFC').toLowerCase();
  const { choices = [] } = question ?? {};
  const reply =
    choices.find((choice) => fold(choice) === fold(typed)) ??
    (question?.reply || !choices.length ? typed : undefined);
  if (reply === undefined)
    throw badInput(`the answer must be ${listed(choices.map((choice) => `"${choice}"`))}`);
  if (!reply.trim()) throw badInput('the answer must not be empty');
  if (reply.length > MAX_REPLY) throw badInput(`the answer must be at most ${MAX_REPLY} characters long`);

  const message = `Answered: ${reply.slice(0, 200)}`;
  const run = turn.store.runs.get(state.runId);
  if (run) turn.store.runs.update({ ...run, message });
  changeJob(turn, job, (draft) => {
    draft.output = { reply };
    transition(draft, { type: 'plan', snooze: undefined });
    awaitAgain(turn, draft);
    spreadSuccess(turn, draft, draft.output);
    endRound(turn, draft, 'succeeded', { message });
  });
}
