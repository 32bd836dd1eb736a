import type { Publisher } from '../contract/methods.js';
import type { Engine } from '../engine/index.js';
import type { Logs } from '../store/logs.js';
import type { NetworkParts } from '../workers/network/parts.js';
import type { ProcessParts } from '../workers/process/process.js';
import { OFFLINE_PAUSE, type Verdict } from '../outbox/rule.js';

/** What it takes to reach a channel or a monitor. */
export type AlertParts = NetworkParts &
  ProcessParts & { logs: Pick<Logs, 'read'>; certificates(): Promise<string[]> };

export interface SendingParts {
  engine: Engine;
  events: Publisher;
  outside(): Promise<AlertParts>;
}

/** Being offline is no fault of the receiver's, and brings nothing nearer to being given up. */
export const unlessOffline = (verdict: Verdict, engine: Engine): Verdict =>
  verdict.is === 'away' && !verdict.waitMs && engine.signals().online === false
    ? { is: 'later', until: engine.clock.now() + OFFLINE_PAUSE }
    : verdict;
