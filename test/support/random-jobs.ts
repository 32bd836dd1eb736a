import fc from 'fast-check';

/* Random jobs for the model tests. */

export const minutes = (max) => fc.integer({ min: 1, max }).map((n) => `${n}m`);
export const some = (keys) => fc.record(keys, { requiredKeys: [] });

export const randomJob = fc.record({
  when: fc.oneof(
    some({ delay: minutes(90), window: minutes(60) }),
    some({ delay: minutes(90) }),
    fc.record({ every: fc.constantFrom('20m', '1h') }),
    fc.constantFrom(
      { every: '1h', flex: '30m' },
      { cron: '*/30 * * * *' },
      { on: { event: 'go' } },
      { on: 'ac' },
    ),
  ),
  policy: some({
    needs: some({
      power: fc.constant('ac'),
      network: fc.constantFrom('any', 'unmetered'),
      battery: fc.constant(30),
    }),
    retry: fc.integer({ min: 0, max: 2 }),
    queue: fc.constant('lane'),
    whenLost: fc.constantFrom('finish', 'pause', 'pause'),
    whenInterrupted: fc.constant('fail'),
    missed: fc.constant('skip'),
    expedited: fc.constant(true),
    timeout: minutes(10),
    pauseLimit: minutes(30),
    maxLate: minutes(25),
    longRunning: fc.constant(true),
  }).map(({ pauseLimit, ...policy }) =>
    policy.whenLost === 'pause' && pauseLimit ? { ...policy, pauseLimit } : policy,
  ),
  parents: fc.uniqueArray(fc.nat(20), { maxLength: 2 }),
  work: fc.array(
    fc
      .record({
        takes: minutes(8),
        result: fc.constantFrom('succeeded', 'succeeded', 'succeeded', 'failed', 'retry'),
        retryAt: fc.option(minutes(50), { nil: undefined }),
      })
      .map(({ retryAt, ...work }) => (work.result === 'retry' ? { ...work, retryAt } : work)),
    { minLength: 1, maxLength: 4 },
  ),
});

export const randomSignals = some({
  power: fc.constantFrom('ac', 'battery'),
  battery: fc.constantFrom(10, 80),
  network: fc.constantFrom('unmetered', 'metered', 'offline'),
});

/** Seeded and quick, unless LULL_SOAK asks for a long run. LULL_SEED gives another seed. */
export const modelRuns = (quick) => ({
  numRuns: process.env.LULL_SOAK ? 3000 : quick,
  seed: Number(process.env.LULL_SEED ?? 3),
});
