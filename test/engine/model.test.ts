import fc from 'fast-check';
import { expect, test } from 'vitest';
import { setPaused } from '../../main/engine/edit/pause.js';
import { isFinal } from '../../main/engine/life/state.js';
import { TestScheduler } from '../../main/library/testing.js';
import { minutes, modelRuns, randomJob, randomSignals } from '../support/random-jobs.js';

/* Random jobs and random days, checked against a model that knows the signals and the results, and nothing of the engine. */

const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ advance: minutes(45) }) },
  { weight: 3, arbitrary: fc.record({ set: randomSignals }) },
  { weight: 2, arbitrary: fc.record({ add: randomJob }) },
  fc.record({ sleep: minutes(300) }),
  fc.record({ powerCut: minutes(300) }),
  fc.record({ cancel: fc.nat(20) }),
  fc.record({ pause: fc.nat(20) }),
  fc.constant({ emit: 'go' }),
);

function needsHold({ power, network, battery } = {}, signals) {
  const online =
    network === undefined ||
    (network === 'any' ? signals.network !== 'offline' : signals.network === 'unmetered');
  return (
    online &&
    (signals.power === 'ac' || (power === undefined && (battery === undefined || signals.battery > battery)))
  );
}

async function check(firstJobs, steps) {
  const specs = [];
  const scripts = new Map();
  const signals = { power: 'ac', battery: 80, network: 'unmetered' };
  const [running, succeeded, finals, faults] = [new Map(), new Set(), new Map(), []];
  let calm = false;
  const lull = new TestScheduler({
    signals: { ...signals },
    work: ({ job: name, count }) => (calm ? undefined : scripts.get(name)[count % scripts.get(name).length]),
  });
  lull.machine.onEvent = ({ type, run }) => {
    const spec = run && specs.find(({ name }) => name === run.job);
    if (type === 'ended') {
      running.delete(run.job);
      if (run.result === 'succeeded') succeeded.add(run.job);
    }
    if (type !== 'started') return;
    const broken = {
      'overlaps itself': running.has(run.job),
      'takes a third slot':
        lull.machine.engine.active.filter(
          (other) =>
            other.run.id !== run.id && !other.isFrozen && !other.isLikelyLong && other.workedMs < 60_000,
        ).length >= 2,
      'shares its queue': spec.queue && [...running.values()].some(({ queue }) => queue),
      'starts with an unmet need': !needsHold(spec.needs, signals),
      'starts before its parents': spec.after.some((parent) => !succeeded.has(parent)),
      'starts after its end': finals.has(run.job),
    };
    faults.push(
      ...Object.keys(broken)
        .filter((rule) => broken[rule])
        .map((rule) => `${run.job} ${rule}`),
    );
    running.set(run.job, spec);
  };
  const add = async ({ when, policy, parents, work }) => {
    const name = `j${specs.length}`;
    const after = [...new Set(specs.length ? parents.map((n) => `j${n % specs.length}`) : [])];
    scripts.set(name, work);
    specs.push({ name, command: 'true', ...when, ...policy, after });
    await lull.add(specs.at(-1));
  };
  const audit = () => {
    for (const { name, needs, whenLost } of specs) {
      const { state, reason } = lull.job(name);
      if (finals.has(name)) expect(state, `${name} stays final`).toBe(finals.get(name));
      if (isFinal(state)) finals.set(name, state);
      if (state === 'running' && !whenLost)
        expect(needsHold(needs, signals), `${name} runs on without a need`).toBe(true);
      expect(reason, `${name} has a reason`).not.toMatch(/^$|undefined|Starting|Waiting for $/);
    }
    expect(faults).toEqual([]);
  };
  const pause = (name, paused) =>
    lull.machine.changeNamed(name, (turn, stored) => setPaused(turn, stored, paused));

  try {
    for (const first of firstJobs) await add(first);
    for (const [[action, value]] of steps.map(Object.entries)) {
      if (action === 'set') await lull.setSignals({ ...Object.assign(signals, value) });
      else if (action === 'add') await add(value);
      else if (action === 'cancel') await lull.cancel(`j${value % specs.length}`);
      else if (action === 'pause') await pause(`j${value % specs.length}`, true);
      else await lull[action](value);
      audit();
    }

    // With every obstacle gone, each job must get its turn.
    calm = true;
    const [calmFrom, runsBefore] = [lull.now.getTime(), lull.runs().length];
    await lull.setSignals({ ...Object.assign(signals, { power: 'ac', network: 'unmetered' }) });
    for (const { name } of specs) await pause(name, false);
    await lull.advance('30h');
    audit();
    const ranSince = new Set(
      lull
        .runs()
        .slice(runsBefore)
        .map((run) => run.job),
    );
    for (const { name, every, cron, after } of specs) {
      const { state, repeats, nextRunAt } = lull.job(name);
      if (state === 'blocked')
        expect(
          after.some((parent) => lull.job(parent).repeats),
          `${name} is stranded`,
        ).toBe(true);
      else if (!repeats) expect(state, name).toSatisfy(isFinal);
      else if ((every ?? cron) && !isFinal(state)) expect(ranSince, name).toContain(name);
      if (nextRunAt)
        expect(Date.parse(nextRunAt), `${name} is left waiting`).toBeGreaterThan(calmFrom + 29 * 3600_000);
    }
  } finally {
    lull.close();
  }
}

test('the invariants hold through random jobs, signals, sleeps, cancels and restarts', async () => {
  const property = fc.asyncProperty(
    fc.array(randomJob, { minLength: 1, maxLength: 7 }),
    fc.array(step, { maxLength: 40, size: 'max' }),
    check,
  );
  await fc.assert(property, modelRuns(150));
}, 1_800_000);
