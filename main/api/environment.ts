import { needsOf, signalKeys, variablesOf } from '../engine/index.js';
import type { Handlers } from './handler.js';
import { findJob } from './lookup.js';
import type { KindParts } from './kind.js';
import { KIND_APIS } from './kinds.js';
import { type SingleKind, kindOf } from '../kinds/index.js';

export const handlers: Handlers<'environment', KindParts> = {
  async 'jobs.environment'(parts, { job: ref }) {
    const { engine, store, signals, platform } = parts;
    const job = findJob(store, ref);
    const { spec } = job;
    const kind = await KIND_APIS[kindOf(spec) as SingleKind]?.();
    await signals.refresh(signalKeys(needsOf(spec), ({ isCostly }) => !isCostly));
    const processes = await platform.processes();
    return {
      environment: await processes.environment(variablesOf(spec, engine.signals())),
      freshest: (await kind?.freshestOf?.(parts, job)) ?? null,
    };
  },
};
