import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { LawModel } from '../support/law-model.js';
import { minutes, modelRuns, randomJob, randomSignals } from '../support/random-jobs.js';

/* Every action of the contract, at random and between crashes. The laws are in docs/engine.md. */

const job = fc.record({
  random: randomJob,
  kind: fc.constantFrom('command', 'command', 'command', 'question', 'hooked'),
  // Most followers have no schedule of their own.
  follows: fc.boolean(),
  deadline: fc.option(minutes(90), { nil: undefined, freq: 2 }),
  wifi: fc.constantFrom(undefined, undefined, undefined, undefined, 'Home'),
});
const made = (kind, when, parents, takes) => ({
  kind,
  random: { when, policy: {}, parents, work: [{ takes, result: 'succeeded' }] },
});
/** Chance seldom makes a follower that is still busy at its parent's next two answers. */
const slowFollower = [made('question', { every: '20m' }, [], '1s'), made('command', {}, [0], '90m')];
const one = fc.nat(20);
/** Indexes of jobs; none means all. */
const selection = fc.uniqueArray(one, { maxLength: 3 });
const action = (name, value, weight = 1) => ({ weight, arbitrary: fc.tuple(fc.constant(name), value) });

const schedule = fc.constantFrom({ every: '20m' }, { every: '1h', flex: '10m' }, { cron: '*/30 * * * *' });
/** In minutes: how far off the clock still is when it has been put right. */
const offBy = fc.constantFrom(0, 0, -600, -60, -10, 10, 120);
const setClock = action('setClock', fc.record({ isAhead: fc.boolean(), isClosed: fc.boolean(), offBy }), 2);

const actions = [
  action('add', job),
  action('addAgain', fc.tuple(one, job, fc.constantFrom('keep', 'replace', 'append', 'append-or-replace'))),
  action('run', selection, 2),
  action('force', selection),
  action('pause', selection),
  action('resume', selection),
  action('hold', fc.boolean()),
  action('skip', selection),
  action('cancel', selection),
  action('cancelRuns', selection),
  action('snooze', fc.tuple(selection, minutes(90)), 2),
  action('endSnooze', selection),
  action('remove', selection),
  action('removeFinished', fc.constant(null)),
  action('undo', one),
  action('removeAndUndo', fc.tuple(fc.array(one, { minLength: 1, maxLength: 3 }), fc.boolean())),
  action('update', fc.tuple(one, job)),
  action('retime', fc.tuple(one, schedule)),
  action('replaceWork', one),
  action('rename', one),
  action('reply', fc.constant(null), 4),
  action('prune', selection),
  action('giveBack', selection, 2),
  action('exportAndApply', fc.constant(null)),
];
const step = fc.oneof(
  action('advance', minutes(45), 7),
  action('set', randomSignals),
  action('set', fc.record({ wifi: fc.constantFrom('Home', 'Home', false, undefined) })),
  setClock,
  action('sleep', minutes(300)),
  action('sleep', fc.constant('4d')),
  action('loseScreen', fc.boolean()),
  action('crash', minutes(20), 2),
  action('emit', fc.constant('go')),
  ...actions,
);

/** Each comes after at least one that was added before it. */
const linkedJobs = fc.array(
  fc.tuple(job, one).map(([first, parent]) => {
    const parents = first.random.parents.length ? first.random.parents : [parent];
    return { ...first, random: { ...first.random, parents } };
  }),
  { minLength: 2, maxLength: 3 },
);
/** Little time passes, so that actions meet runs under way, and each other. */
const edit = fc.oneof(
  action('advance', minutes(10), 4),
  action('crash', fc.constant('1m')),
  action('undo', one, 2),
  action('endSnooze', selection),
  ...actions,
);

/** Jobs with a schedule and needs, on a laptop that is often unplugged. */
const scheduledJobs = fc.array(
  fc.tuple(job, schedule).map(([first, when]) => {
    const policy = { ...first.random.policy, needs: { power: 'ac' } };
    return { ...first, wifi: undefined, random: { ...first.random, when, policy, parents: [] } };
  }),
  { minLength: 1, maxLength: 2 },
);
const onLaptop = fc.oneof(
  action('advance', minutes(45), 5),
  action('advance', minutes(3), 2),
  action('set', fc.record({ power: fc.constantFrom('ac', 'battery') }), 4),
  action('run', selection),
  action('force', selection),
  action('cancelRuns', selection),
  action('retime', fc.tuple(one, schedule)),
  action('remove', selection),
  action('undo', one),
  action('pause', selection),
  action('resume', selection),
  setClock,
);

const lawsHold = (firstJobs, steps) =>
  fc.asyncProperty(firstJobs, steps, async (jobs, played) => {
    const model = new LawModel();
    try {
      for (const first of jobs) await model.play('add', first);
      for (const [name, value] of played) await model.play(name, value);
      await model.finish();
    } finally {
      model.close();
    }
  });

test('the laws hold after each of any sequence of actions, signals, sleeps, crashes and clocks', async () => {
  const jobs = fc.oneof(
    { weight: 4, arbitrary: fc.array(job, { minLength: 1, maxLength: 5 }) },
    fc.constant(slowFollower),
  );
  await fc.assert(lawsHold(jobs, fc.array(step, { maxLength: 40, size: 'max' })), modelRuns(400));
}, 1_800_000);

test('the laws hold where actions on linked jobs follow each other closely', async () => {
  await fc.assert(lawsHold(linkedJobs, fc.array(edit, { maxLength: 16, size: 'max' })), modelRuns(400));
}, 1_800_000);

test('the laws hold for scheduled jobs whose needs come and go', async () => {
  await fc.assert(
    lawsHold(scheduledJobs, fc.array(onLaptop, { maxLength: 24, size: 'max' })),
    modelRuns(200),
  );
}, 1_800_000);

test('a failure is told that comes in the moment in which its job turns unready, also after another crash', async () => {
  const random = {
    when: { every: '20m' },
    policy: { whenInterrupted: 'fail' },
    parents: [],
    work: [{ takes: '1m' }],
  };
  const model = new LawModel();
  onTestFinished(() => model.close());
  await model.play('add', { random, kind: 'command', wifi: 'Home' });
  for (const step of [
    ['force', []],
    ['crash', '1m'],
    ['crash', '1m'],
  ])
    await model.play(...step);
  expect(model.watch.health.shown).toMatchObject([{ health: 'failing' }]);
});
