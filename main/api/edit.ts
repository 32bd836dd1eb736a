import { sameData } from '../base/data.js';
import { LullError } from '../base/errors.js';
import { entriesOf } from '../catalog/definition.js';
import { PROCESS_KEYS } from '../catalog/process-keys.js';
import {
  type Job,
  type JobSpec,
  type Turn,
  TRIAL_SUFFIX,
  definitionOf,
  refuseCycles,
  refuseRetired,
  resolveParents,
  startTrial,
  updateJob,
} from '../engine/index.js';
import { parseJob } from '../jobs/parse.js';
import { WORK_KINDS, reminderOf } from '../kinds/index.js';
import { presenter } from '../views/present.js';
import type { Handlers } from './handler.js';
import { type Viewer, findJob, outwaitFileClock } from './lookup.js';

const WORK_KEYS = [
  ...WORK_KINDS,
  ...entriesOf(PROCESS_KEYS).map(([key]) => key),
  ...([
    'cwd',
    'env',
    'envFile',
    'addPath',
    'shell',
    'stdin',
    'leftovers',
    'timeout',
    'longRunning',
    'input',
    'hooks',
  ] as const),
];

/** A pause or resume made meanwhile is no conflict: it stays, unless the edit changes the pause itself. */
function checkedAgainst(base: object, stored: Job, spec: JobSpec): JobSpec {
  const began = new Map<string, unknown>(Object.entries(base));
  const current = new Map<string, unknown>(Object.entries(definitionOf(stored)));
  const changed = [...new Set([...began.keys(), ...current.keys()])].filter(
    (key) => key !== 'paused' && !sameData(began.get(key), current.get(key)),
  );
  if (changed.length)
    throw new LullError(
      'conflict',
      `"${stored.spec.name}" was changed elsewhere meanwhile (${changed.join(', ')})`,
    );
  const { paused = false, ...rest } = spec;
  return paused === Boolean(began.get('paused')) ? rest : { ...rest, paused };
}

/** `base` is the definition that the edit began from. */
export function applyEdit(turn: Turn, id: number, typed: JobSpec, base: object | undefined): void {
  const stored = findJob(turn.store, id);
  refuseRetired(stored);
  const spec = base ? checkedAgainst(base, stored, typed) : typed;
  updateJob(turn, stored, spec, resolveParents(turn, spec), false);
  refuseCycles(turn, [id]);
}

export const handlers: Handlers<'edit', Viewer> = {
  async 'jobs.edit'({ engine, store, readiness }, { id, job, base }) {
    const typed = parseJob(job);
    await engine.submit((turn) => applyEdit(turn, id, typed, base));
    await outwaitFileClock(await readiness.refresh([findJob(store, id)]));
    return presenter(engine)(findJob(store, id));
  },

  async 'jobs.test'({ engine, store }, { job }) {
    const tested = parseJob(job);
    const spec: JobSpec = {
      name: `${[...tested.name].slice(0, 89).join('')}${TRIAL_SUFFIX}`,
      ...Object.fromEntries(
        WORK_KEYS.flatMap((key) => (tested[key] === undefined ? [] : [[key, tested[key]]])),
      ),
      retry: { times: 0 },
      notify: reminderOf(tested) ? undefined : 'never',
      whenInterrupted: 'fail',
      keep: '1h',
    };
    await engine.submit((turn) => startTrial(turn, spec));
    return presenter(engine)(findJob(store, spec.name));
  },
};
