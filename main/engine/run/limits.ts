import { dataFault } from '../../base/data.js';
import { logged } from '../../base/own-log.js';
import { MINUTE, describeDuration, millis } from '../../base/units.js';
import { plainFailure } from '../../catalog/problems.js';
import { type Outcome, outcomeOfError } from '../life/run.js';
import type { Clock } from '../ports.js';
import type { WorkSpec } from '../spec.js';

/* The limits on one piece of work: its `timeout`, and its `stall`. */

const CHECKS_IN_A_STALL = 10;

export type Limit = 'timeout' | 'stall';

/** Collects the signs that a piece of work is alive. */
export class Pulse {
  /** Set by a worker that has to ask: whether anything was done since the last call. */
  ask: (() => boolean | Promise<boolean>) | undefined;
  private beaten = false;

  beat(): void {
    this.beaten = true;
  }

  async take(): Promise<boolean> {
    const isAlive = (await this.ask?.()) === true || this.beaten;
    this.beaten = false;
    return isAlive;
  }
}

/** Counts checks and not time, so that a sleep is one check however long it is. Returns a function that cancels. */
function onStall(clock: Pick<Clock, 'after'>, ms: number, pulse: Pulse, stalled: () => void): () => void {
  const checks = Math.max(CHECKS_IN_A_STALL, Math.ceil(ms / MINUTE));
  let quiet = 0;
  let isOver = false;
  async function check(): Promise<void> {
    quiet = (await pulse.take().catch(logged('checking a run for signs of life', true))) ? 0 : quiet + 1;
    if (isOver) return;
    if (quiet >= checks) stalled();
    else cancel = checkLater();
  }
  const checkLater = () => clock.after(Math.ceil(ms / checks), () => void check());
  let cancel = checkLater();
  return () => {
    isOver = true;
    cancel();
  };
}

const MAX_MESSAGE = 1000;

const clipped = (text: string | undefined) =>
  text && text.length > MAX_MESSAGE ? `${text.slice(0, MAX_MESSAGE)}…` : text;

/** Every outcome passes here, so that no job can hand the store something that it cannot write. */
function storable(outcome: Outcome): Outcome {
  const fault = dataFault(outcome.output);
  if (fault) return { result: 'failed', message: `its output ${fault}` };
  const message = clipped(outcome.message);
  if (message === outcome.message && !outcome.warnings) return outcome;
  const warnings = outcome.warnings?.map((one) => ({
    ...one,
    detail: clipped(one.detail ?? undefined) ?? null,
  }));
  return { ...outcome, message, warnings };
}

interface Limits {
  timeoutMs: number;
  /** A timeout asks for a retry, also of a job that has no `retry`. */
  retriesTimeout?: boolean;
  pulse?: Pulse;
  stop: (limit: Limit) => void;
}

/** Runs `body`, and calls `stop` when it passes a limit. Never rejects. Without a pulse there is no stall. */
export async function withinLimits(
  clock: Pick<Clock, 'after'>,
  work: WorkSpec,
  { timeoutMs, retriesTimeout, pulse, stop }: Limits,
  body: () => Promise<Outcome>,
): Promise<Outcome> {
  let passed: Limit | undefined;
  const pass = (limit: Limit) => () => {
    passed ??= limit;
    stop(passed);
  };
  const cancelTimeout = timeoutMs ? clock.after(timeoutMs, pass('timeout')) : undefined;
  const cancelStall =
    pulse && work.stall ? onStall(clock, millis(work.stall), pulse, pass('stall')) : undefined;
  try {
    const outcome = storable(await body());
    if (!passed) return outcome;
  } catch (error) {
    if (!passed) return storable(outcomeOfError(error));
  } finally {
    cancelTimeout?.();
    cancelStall?.();
  }
  if (passed === 'stall') {
    const message = `it hung: no sign of life for ${describeDuration(millis(work.stall))}`;
    return { result: 'failed', stalled: true, message, failure: plainFailure(message, 'stalled') };
  }
  const message = `timed out after ${describeDuration(timeoutMs)}`;
  return {
    result: retriesTimeout ? 'retry' : 'failed',
    message,
    failure: plainFailure(message, 'timed-out'),
  };
}
