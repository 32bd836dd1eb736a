import { logLine } from '../base/own-log.js';
import { describeDuration } from '../base/units.js';
import type { Signals } from '../catalog/signals.js';
import { presenter } from '../views/present.js';
import { describeResult } from '../words/run.js';
import { type Engine, readyOf } from '../engine/index.js';

/** A large import may make thousands of jobs wait at once. */
const WAITS_IN_A_TURN = 10;

function describeSignals({ power, online, metered }: Signals): string {
  const network = online === null ? 'unknown' : !online ? 'offline' : metered ? 'metered' : 'online';
  return `power ${power ?? 'unknown'}, network ${network}`;
}

/** Writes what the scheduler does into Lull's own log. Returns a function that stops it. */
export function keepJournal(engine: Engine): () => void {
  const { store, clock } = engine;
  const reasons = new Map<number, string>();
  const probes = new Map<string, string>();
  const frozen = new WeakSet<object>();
  let newlyHeld: number[] = [];
  let signals = '';

  function logSignals(): void {
    const read = engine.signals();
    const described = describeSignals(read);
    if (described !== signals) logLine(`signals: ${described}`);
    signals = described;
    for (const [key, value] of Object.entries(read.probes)) {
      // A load or a free space differs at each reading, and shows in the waits instead.
      const state = typeof value === 'number' ? undefined : JSON.stringify(value);
      if (state && probes.get(key) !== state) logLine(`signal ${key}: ${state}`);
      if (state) probes.set(key, state);
    }
  }

  function logWaits(changed: number[]): void {
    const ids = [...newlyHeld, ...changed].slice(0, WAITS_IN_A_TURN);
    newlyHeld = [];
    if (!Object.keys(store.getMeta('held') ?? {}).length) return reasons.clear();
    for (const job of ids.flatMap((id) => store.jobs.get(id) ?? []).filter(readyOf)) {
      const { reason } = presenter(engine, true)(job);
      if (reasons.get(job.id) !== reason) logLine(`"${job.spec.name}" waits: ${reason}`);
      reasons.set(job.id, reason);
    }
  }

  function logFreezing(jobId: number): void {
    const attempt = engine.active.find(({ run }) => run.jobId === jobId);
    if (!attempt) return;
    const { isFrozen } = attempt;
    if (isFrozen === frozen.has(attempt)) return;
    if (!frozen.delete(attempt)) frozen.add(attempt);
    logLine(
      `"${attempt.run.job}" ${isFrozen ? 'is frozen, for a need that it has lost' : 'is frozen no longer'}`,
    );
  }

  return engine.listen((event) => {
    switch (event.type) {
      case 'started':
        reasons.delete(event.job.id);
        return logLine(`"${event.run.job}" started: run ${event.run.id}, cause ${event.run.cause}`);
      case 'ended':
      case 'skipped':
        return logLine(describeResult(event.run));
      case 'operation':
        return event.hasEnded ? logLine(describeResult(event.run)) : undefined;
      case 'back': {
        const away = describeDuration(clock.now() - event.from);
        return logLine(
          event.kind === 'asleep' ? `woke after ${away} asleep` : `started, ${away} after it last ran`,
        );
      }
      case 'progress':
        return logFreezing(event.jobId);
      case 'held':
        return void newlyHeld.push(...store.queue.head(event.gate, 1).map(({ id }) => id));
      case 'turn':
        logSignals();
        return logWaits(event.changed);
      default:
    }
  });
}
