import { describeField } from '../base/field-errors.js';
import { withShellPath } from '../checks/readiness.js';
import { DEFAULT_QUEUE } from '../contract/queues.js';
import { type JobSpec, addItems, moveItem, usesNetwork } from '../engine/index.js';
import { nameFor } from '../jobs/names.js';
import { parseJobs } from '../jobs/parse.js';
import { warningsOfSpec, warningsOfTime } from '../jobs/warnings/index.js';
import type { Platform } from '../platform/platform.js';
import { presenter } from '../views/present.js';
import { queueViews } from '../views/queues.js';
import type { Handlers } from './handler.js';
import { type Viewer, currentViews, findJob } from './lookup.js';

const stemOf = (command: unknown): string => nameFor([command].flat().join(' '), 'job');

/** Losing a need must not throw hours of work away. A connection would not outlive the pause, though. */
const suitsPause = ({ needs, whenLost }: JobSpec): boolean =>
  needs !== undefined && !whenLost && !usesNetwork(needs);

export const handlers: Handlers<'queues', Viewer & { platform: Platform }> = {
  async 'queues.add'(parts, { job, commands, folder, variables }) {
    const { engine, store, readiness, platform } = parts;
    const entries = commands.map((command) => ({ cwd: '.', ...job, name: stemOf(command), command }));
    const parsed = entries.flatMap((entry) => parseJobs([entry], { folder }));
    const [first] = parsed as [JobSpec];
    const pauses = suitsPause(first) && (await platform.processes()).freezeTree !== undefined;
    const specs = pauses ? parsed.map((spec) => ({ ...spec, whenLost: 'pause' as const })) : parsed;
    // One of each stem stands for the rest, which mostly differ in their files alone.
    const samples = [...new Map(specs.map((spec) => [spec.name, withShellPath(spec, variables)])).values()];
    const lacks = await readiness.warningsOf(samples);
    const doubts = [
      ...warningsOfSpec(first, []),
      ...warningsOfTime({ spec: first }, engine.clock.now(), engine.clock.zone()),
    ];
    const ids = await engine.submit((turn) => addItems(turn, first.queue ?? DEFAULT_QUEUE, specs, variables));
    return {
      jobs: store.jobs.list({ ids }).map(presenter(engine, true)),
      warnings: [...new Set([...doubts.map(describeField), ...[...lacks.values()].flat()])],
    };
  },

  'queues.list': ({ engine }, { queue }) => ({ queues: queueViews(engine, queue?.normalize('NFC')) }),

  async 'queues.move'(parts, { job, to }) {
    const moved = await parts.engine.submit((turn) => {
      const item = findJob(turn.store, job);
      moveItem(turn, item, to);
      return item;
    });
    return currentViews(parts, [moved]);
  },
};
