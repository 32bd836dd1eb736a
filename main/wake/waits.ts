import { type NeedKey, splitProbeKey } from '../catalog/needs/index.js';
import {
  type Engine,
  branchesAt,
  checkGate,
  closedUntil,
  conditionsOf,
  obstacleAt,
  overridesOf,
  signalKeys,
} from '../engine/index.js';
import type { ShellTests } from '../platform/shell-tests.js';

/** One need that a due job lacks. Until it is met, the job's other needs do not matter. */
export interface Wait {
  need: NeedKey;
  /** That of its probe. */
  target: string;
  /** That it is still not met, where the shell can tell. */
  test: string | undefined;
}

/** For each kind of due job that has no deadline to wait for. Undefined where it is not plain what it lacks. */
export function waitsOf(engine: Engine, tests: ShellTests | undefined): (Wait | undefined)[] {
  const { store, clock } = engine;
  const situation = engine.situation();
  const overrides = overridesOf(store, clock.now());
  return branchesAt(store.queue.gates()).flatMap((gate) => {
    if (
      obstacleAt(gate, situation) === 'held' ||
      conditionsOf(gate).some((needs) => closedUntil(needs, clock.now(), clock.zone()))
    )
      return [];
    const waits = checkGate(gate, situation.signals)
      .filter(({ status, isUnread }) => status === 'unmet' && !isUnread && gate.needs?.whenUnknown !== 'wait')
      .filter(({ need }) => !(need in overrides))
      .map(({ need }) => {
        const key = conditionsOf(gate)
          .flatMap((needs) => signalKeys(needs))
          .find((each) => each.startsWith(`${need}:`));
        const target = key ? splitProbeKey(key)[1] : '';
        return { need, target, test: tests?.stillUnmet[need]?.(target) };
      });
    return [waits.find(({ test }) => test) ?? waits[0]];
  });
}
