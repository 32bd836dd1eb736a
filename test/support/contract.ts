import { handlers as add } from '../../main/api/add.js';
import { handlers as detail } from '../../main/api/detail.js';
import { handlers as edit } from '../../main/api/edit.js';
import { handlers as history } from '../../main/api/history.js';
import { handlers as manage } from '../../main/api/manage.js';
import { handlers as news } from '../../main/api/news.js';
import { handlers as queues } from '../../main/api/queues.js';
import { handlers as query } from '../../main/api/query.js';
import { handlers as state } from '../../main/api/state.js';
import { Trash } from '../../main/api/trash.js';
import { scheduler } from './scheduler.js';

const handlers = {
  ...add,
  ...detail,
  ...edit,
  ...manage,
  ...query,
  ...history,
  ...state,
  ...news,
  ...queues,
};

/** Calls the contract's real handlers on a scheduler with a virtual clock, and lets all that follows at once happen. */
export function contractOf({ machine }) {
  const trash = new Trash({ remove: () => undefined });
  const signals = { refresh: () => Promise.resolve() };
  const readiness = {
    refresh: async (jobs) => jobs,
    missingFoldersOf: async () => [],
    warningsOf: () => Promise.resolve(new Map()),
  };
  return async (method, params) => {
    const parts = {
      engine: machine.engine,
      store: machine.store,
      signals,
      trash,
      readiness,
      events: { publish() {} },
      paths: {},
      platform: { processes: async () => ({ freezeTree() {} }) },
      file: { forgetDeleted() {} },
      warnings: [],
    };
    let isSettled = false;
    const result = (async () => handlers[method](parts, params))();
    void Promise.allSettled([result]).then(() => (isSettled = true));
    do {
      await new Promise(setImmediate);
      await machine.clock.settle();
    } while (!isSettled);
    return result;
  };
}

/** A scheduler that has had these jobs for a minute, and its contract. */
export async function home(jobs, options) {
  const lull = await scheduler(jobs, options);
  await lull.advance('1m');
  return { lull, call: contractOf(lull) };
}

/** Removes a job, and returns what undoes that. */
export const remove = async (call, name) =>
  (await call('jobs.remove', { names: [name], undoable: true })).undo;
