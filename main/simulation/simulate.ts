import { badInput } from '../base/errors.js';
import { MINUTE, formatDuration, millis } from '../base/units.js';
import { type NeedKey, NEEDS } from '../catalog/needs/index.js';
import {
  type JobSpec,
  type Run,
  answer,
  enqueue,
  firstFoundBy,
  keepsAwake,
  nextAlarm,
  runNow,
  setPaused,
} from '../engine/index.js';
import { reminderOf } from '../kinds/index.js';
import { Machine, type MachineOptions } from './machine.js';
import { neverStarted } from './never-started.js';
import type { Scenario, ScenarioEvent } from './scenario.js';
import { countWakeups } from './wakeups.js';

export const MAX_SIMULATED_RUNS = 200_000;

/** How long a machine that an alarm has woken stays up with nothing to do. */
const UNATTENDED = 2 * MINUTE;

/** `dozesOff` marks what is left of a sleep that an alarm has broken. */
type Step = ScenarioEvent & { dozesOff?: boolean };

/** Gives how long the machine sleeps before an alarm or the timeline wakes it, and plans the rest for later. */
function sleepUntilAlarm({ store, clock, engine }: Machine, event: Step, later: Step[]): number {
  const end = event.at + millis(event.sleep);
  const isKeptAwake = event.dozesOff && engine.active.some(({ spec }) => keepsAwake(spec));
  const wakes = isKeptAwake ? event.at : Math.min(end, nextAlarm(store, clock) ?? end);
  const at = wakes + UNATTENDED;
  if (at < end) {
    later.push({ at, sleep: formatDuration(end - at), dozesOff: true });
    later.sort((a, b) => a.at - b.at);
  }
  return wakes - event.at;
}

async function play(machine: Machine, event: Step, later: Step[]): Promise<void> {
  const away = event.sleep ? sleepUntilAlarm(machine, event, later) : millis(event.off);
  if (event.dozesOff && !away) return;
  // What happens while the machine is away has happened by the time that it is back.
  const meanwhile = async () => {
    for (const other of later.filter(({ at, sleep, off }) => at <= event.at + away && !sleep && !off)) {
      later.splice(later.indexOf(other), 1);
      await play(machine, other, []);
    }
  };
  const left = Math.max(0, event.at + away - machine.clock.now());
  if (event.set) await machine.set(event.set);
  if (event.sleep) await machine.sleep(left, meanwhile);
  if (event.off) await machine.powerCut(left, meanwhile);
  if (event.timezone) await machine.setZone(event.timezone);
  if (event.cancel) await machine.cancel(event.cancel);
  if (event.reply) {
    const text = typeof event.data === 'string' ? event.data : undefined;
    await machine.changeNamed(
      event.reply,
      (turn, job) =>
        job.state.is === 'asking' && answer(turn, job, text ?? reminderOf(job.spec)?.choices?.[0] ?? 'yes'),
    );
  }
  if (event.emit) await machine.emit(event.emit, event.data);
  if (event.run) await machine.changeNamed(event.run, (turn, job) => runNow(turn, job, false));
  if (event.pause) await machine.changeNamed(event.pause, (turn, job) => setPaused(turn, job, true));
  if (event.resume) await machine.changeNamed(event.resume, (turn, job) => setPaused(turn, job, false));
}

export const workOf =
  (scripts: Scenario['work']): MachineOptions['work'] =>
  ({ job, step, hook, destination }, count) => {
    const piece = hook ? `hooks.${hook}` : (step ?? destination);
    const own = piece === undefined ? undefined : scripts.get(`${job}/${piece}`);
    const script = hook ? own : (own ?? scripts.get(job));
    return script?.[Math.min(count, script.length - 1)];
  };

/** Plays jobs against a timeline. A run that is still under way at the end has neither end nor result. */
export async function simulate(
  jobs: JobSpec[],
  scenario: Scenario,
): Promise<{ runs: Run[]; skipped: Run[]; wakeups: number; warnings: string[] }> {
  const machine = new Machine({
    ...scenario,
    settings: scenario.concurrency ? { concurrency: scenario.concurrency } : {},
    work: workOf(scenario.work),
  });
  const { clock } = machine;
  const warnings = new Set<string>();
  const explained = new Set<number>();
  machine.onEvent = (event) => {
    if (event.type !== 'trouble') return;
    const need = firstFoundBy(event.job.health, 'signals')?.subject as NeedKey | undefined;
    if (!need) return;
    explained.add(event.job.id);
    warnings.add(
      `"${event.job.spec.name}" waits, and is not well, while the timeline does not tell ${NEEDS[need].guards}; give "${need}" under its "signals"`,
    );
  };
  const tooMany = () => machine.runCount + machine.skipped.length > MAX_SIMULATED_RUNS;
  const advanceTo = (time: number, leaveOpen: boolean) =>
    clock.advance(Math.max(0, time - clock.now()), { leaveOpen, until: tooMany });
  try {
    await machine.change((turn) => enqueue(turn, jobs, {}));
    const events = scenario.events.filter(({ at }) => at <= scenario.end);
    for (let event = events.shift(); event && event.at <= scenario.end; event = events.shift()) {
      await advanceTo(event.at, true);
      if (!tooMany()) await play(machine, event, events);
    }
    await advanceTo(scenario.end, false);
    if (tooMany()) throw badInput(`this timeline holds more than ${MAX_SIMULATED_RUNS} runs; shorten it`);
    const runs = machine.runs.filter((run) => run.start <= scenario.end);
    return {
      runs,
      skipped: machine.skipped,
      wakeups: countWakeups(runs),
      warnings: [...warnings, ...neverStarted(machine, explained)],
    };
  } finally {
    machine.close();
  }
}
