import { badInput } from '../base/errors.js';
import { MINUTE } from '../base/units.js';
import type { Findings, Found, ImportFormat } from '../contract/imports.js';
import { type Engine, type Store, enqueue } from '../engine/index.js';
import { describeSchedule } from '../words/schedule.js';
import { crontabFindings } from '../importers/crontab.js';
import { planImport } from '../importers/plan.js';
import { suggestionFor } from '../importers/suggest.js';
import { MAX_JOBS, parseJob } from '../jobs/parse.js';
import { callSubprocess } from '../platform/subprocess.js';
import type { Platform } from '../platform/platform.js';
import { Readiness } from '../checks/readiness.js';
import type { Handlers } from './handler.js';

declare module '../platform/subprocess.js' {
  interface SubprocessFunctions {
    scanSchedulers: (only?: ImportFormat) => Promise<Findings>;
  }
}

interface ImportParts {
  engine: Engine;
  store: Store;
  readiness: Pick<Readiness, 'warningsOf'>;
  platform: Pick<Platform, 'schedulers' | 'scheduler'>;
}

async function bringIn(
  { engine, store }: ImportParts,
  found: Found[],
  { dryRun = false, suggested = false },
) {
  const plan = ({ jobs }: Store) => {
    const planned = planImport(
      found,
      jobs.list({}).map(({ spec }) => spec),
    ).map((one) => {
      const suggestion = one.isNew ? suggestionFor(one.job) : undefined;
      const { keys } = (suggested && suggestion) || {};
      const job = keys
        ? parseJob({ ...one.job, ...keys, needs: { ...one.job.needs, ...keys.needs } })
        : one.job;
      return { ...one, job, suggestion };
    });
    if (planned.filter(({ isNew }) => isNew).length > MAX_JOBS)
      throw badInput(`at most ${MAX_JOBS} jobs can be added at once`);
    return planned;
  };
  if (dryRun) return plan(store);
  // Planned inside the turn, so that two imports at once do not both add a job.
  return engine.submit((turn) => {
    const planned = plan(turn.store);
    enqueue(
      turn,
      planned.flatMap(({ job, isNew }) => (isNew ? job : [])),
      {},
    );
    return planned;
  });
}

export const handlers: Handlers<'imports', ImportParts> = {
  async 'import.scan'({ engine, platform }, { format, crontab }) {
    if (crontab) return crontabFindings(crontab.text, { hasUsers: crontab.hasUsers });
    // A command that has only borrowed the store holds up no job.
    return engine.isRunning
      ? callSubprocess('scanSchedulers', format, { timeoutMs: MINUTE })
      : (await import('./own-schedulers.js')).scanSchedulers(platform, format);
  },

  async 'import.add'(parts, { found, ...options }) {
    const checked = found.map((one) => ({ ...one, job: { ...parseJob(one.job), paused: true } }));
    const planned = await bringIn(parts, checked, options);
    const lacks = await parts.readiness.warningsOf(planned.map(({ job }) => job));
    const imports = planned.map((one) => ({
      ...one,
      schedule: describeSchedule(one.job),
      warnings: [...one.warnings, ...(lacks.get(one.job.name) ?? [])],
    }));
    return { imports };
  },
};
