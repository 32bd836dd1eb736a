import { needsOf, signalKeys, variablesOf } from '../engine/index.js';
import type { Platform } from '../platform/platform.js';
import type { Handlers } from './handler.js';
import { type Viewer, findJob } from './lookup.js';

export const handlers: Handlers<'environment', Viewer & { platform: Pick<Platform, 'processes'> }> = {
  async 'jobs.environment'({ engine, store, signals, platform }, { job }) {
    const { spec } = findJob(store, job);
    await signals.refresh(signalKeys(needsOf(spec), ({ isCostly }) => !isCostly));
    const processes = await platform.processes();
    return { environment: await processes.environment(variablesOf(spec, engine.signals())) };
  },
};
