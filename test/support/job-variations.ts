const ADDRESS = 'http://127.0.0.1:9/';

/** One object for each value of each key. */
const each = (keys) => Object.entries(keys).flatMap(([key, values]) => values.map((one) => ({ [key]: one })));

const ofKind = (kind, plain, variations) => ({
  plain: { [kind]: plain },
  variations: variations.map((keys) => ({ [kind]: { ...plain, ...keys } })),
});

/** Each makes another job of a plain command. */
const POLICIES = [
  ...['none', ['phone']].map((alerts) => ({ alerts })),
  ...[['a'], ['a', 'b'], ['a, b']].map((tags) => ({ tags })),
  ...['always', 'never', 'output'].map((notify) => ({ notify })),
  ...[true, 'drop'].map((expedited) => ({ expedited })),
  ...['skip', 'skip-if-off'].map((missed) => ({ missed })),
  ...['none', '2d'].map((overdue) => ({ overdue })),
  ...['bash', ['bash', '-e']].map((shell) => ({ shell })),
  ...[{ times: 2 }, { times: 2, backoff: 'linear' }].map((retry) => ({ retry })),
  ...[{ ping: 'http://127.0.0.1:9/' }, { ping: 'http://127.0.0.1:9/', pingStart: false }],
  ...[{ powerSaver: true }, { powerSaver: false }, { vpn: true }, { vpn: false }].map((needs) => ({ needs })),
  ...[{ power: 'ac' }, { network: 'metered' }, { battery: 30 }, { disks: [] }, { wifi: ['Home'] }].map(
    (needs) => ({ needs }),
  ),
  ...[{ mounted: { label: 'Backup' } }, { hours: ['22:00-07:00'] }, { idle: '5m' }].map((needs) => ({
    needs,
  })),
  ...[['login'], ['ac', 'online'], [{ files: '~/in/*', changes: ['added'] }]].map((on) => ({ on })),
  ...[{ whenLost: 'pause' }, { whenLost: 'finish' }, { whenUnknown: 'wait' }, { whenInterrupted: 'fail' }],
  ...[{ prefers: { power: 'ac' }, deadline: '2h' }, { maxLate: '2h' }, { jitter: '5m' }, { timeout: '1h' }],
  ...[
    { env: { A: 'one\ntwo' } },
    { input: { a: [1] } },
    { exit: { warning: [24] } },
    { match: { retry: 'later' } },
  ],
  ...[
    { hooks: { finally: 'true' } },
    { priority: 'low' },
    { keep: '50 runs' },
    { queue: 'q' },
    { wake: true },
  ],
];

const OAUTH = { tokenUrl: ADDRESS, clientId: 'me', refreshToken: '${secret:R}' };
const REQUESTS = each({
  headers: [{ A: '1' }],
  auth: [
    { bearer: '${secret:T}' },
    { basic: { user: 'me', password: '${secret:P}' } },
    ...[{}, { scope: 'all' }, { clientSecret: '${secret:C}' }].map((more) => ({
      oauth2: { ...OAUTH, ...more },
    })),
  ],
  responseTimeout: ['5s'],
  stallTimeout: ['5s'],
  cookies: [true],
});

const DESTINATIONS = each({
  name: ['cloud'],
  with: ['borg'],
  password: ['${secret:OTHER}'],
  env: [{ KEY: '${secret:K}' }],
  needs: [{ network: 'unmetered' }, { battery: 50 }, { vpn: true }, { idle: '5m' }],
  limit: ['1MB/s'],
  retain: ['none', { daily: 3 }],
  overdue: ['none', '7d'],
}).map((keys) => ({ to: ['/srv/one', { place: '/srv/two', ...keys }] }));

const steps = (second) => ({
  steps: [
    { name: 'a', command: 'true' },
    { name: 'b', command: 'true', ...second },
  ],
});
const OF_WORK = each({ cwd: ['/srv'], env: [{ A: '1' }], timeout: ['1m'], exit: [{ warning: [3] }] });
const DAILY = { every: '1d' };

/** By what they vary: a job without its name, and the keys that each make another job of it. */
export const JOBS = {
  policies: { plain: { command: 'true', ...DAILY }, variations: POLICIES },
  schedules: {
    plain: { command: 'true' },
    variations: [
      ...each({
        every: ['6h', '1mo'],
        cron: ['0 9 * * *', '0 9 * * 1-5', '0 9 L * *', '*/7 3 * 2 *'],
        calendar: ['Mon *-*-01..07 05:30', ['daily', 'Sat 10:00']],
        at: ['2099-01-04 09:00'],
        delay: ['5m'],
      }),
      ...each({
        flex: ['1h'],
        from: ['2099-01-01'],
        until: ['2099-01-01'],
        delay: ['5m'],
        at: ['09:00'],
      }).map((keys) => ({ every: '2d', ...keys })),
      ...each({ days: [[1, 15], 'first monday', 'last weekday'] }).map((keys) => ({ at: '09:00', ...keys })),
      { at: ['09:00', '17:30'], days: 'weekdays' },
      { cron: '0 9 * * *', timezone: 'Europe/Berlin' },
      { delay: '5m', window: '1h' },
    ],
  },
  processes: {
    plain: { command: 'true' },
    variations: each({
      command: [['true'], ['echo', 'a b'], ['echo', 'a', 'b']],
      stdin: ['text'],
      envFile: [['/srv/.env']],
      addPath: [['/srv/bin']],
      leftovers: ['keep'],
      tool: ['rsync'],
      stall: ['5m'],
      stop: [{ signal: 'SIGINT' }],
      merge: ['array'],
    }),
  },
  backup: ofKind('backup', { from: ['/srv/a'], to: '/srv/one', password: '${secret:KEY}' }, [
    ...each({
      from: [['/srv/a', '/srv/b']],
      to: [['/srv/one', '/srv/two']],
      with: ['borg'],
      exclude: [['caches'], ['a, b']],
      retain: [{ last: 3 }, { daily: 3 }],
      verify: ['0', '7d'],
      limit: ['1MB/s'],
      args: [['--one-file-system']],
      saveSetup: [true],
    }),
    ...DESTINATIONS,
  ]),
  copy: ofKind('copy', { from: '/srv/a', to: '/srv/b' }, each({ exclude: [['caches']], versions: ['30d'] })),
  script: { plain: { script: '/srv/a.js' }, variations: OF_WORK.slice(0, 3) },
  http: ofKind('http', { url: ADDRESS }, [
    ...REQUESTS,
    ...each({
      method: ['PUT'],
      query: [{ a: '1' }],
      json: [{ a: 1 }],
      form: [{ a: '1' }],
      body: ['a'],
      expect: [[404]],
    }),
  ]),
  watch: ofKind('watch', { url: ADDRESS }, [
    ...each({ select: ['a'], id: ['a'], maxSize: ['1MB'], changes: [true], cookies: [true] }),
    ...each({ pages: [{}, { next: 'a' }, { param: 'a' }, { param: 'a', cursor: 'b' }, { max: 3 }] }),
    { changes: true, ignore: ['a'] },
  ]),
  download: ofKind(
    'download',
    { url: ADDRESS, to: '/srv/a' },
    each({ sha256: ['a'.repeat(64)], maxSize: ['1MB'], limit: ['1MB/s'] }),
  ),
  upload: ofKind(
    'upload',
    { url: ADDRESS, file: '/srv/a' },
    each({
      method: ['PUT'],
      protocol: ['tus'],
      field: ['a'],
      form: [{ a: '1' }],
      expect: [[409]],
      limit: ['1MB/s'],
    }),
  ),
  remind: ofKind(
    'remind',
    { text: 'a' },
    each({ url: [ADDRESS], reply: [true], choices: [['a', 'b'], ['a, b']] }),
  ),
  steps: {
    plain: steps({}),
    variations: [
      ...OF_WORK,
      ...each({ after: [['a']], retry: [{ times: 2 }], input: [{ a: 1 }], merge: ['array'] }),
      { command: undefined, remind: 'a' },
    ].map(steps),
  },
  hooks: {
    plain: { command: 'true' },
    variations: [
      ...each({
        before: ['true', ['true', 'false'].map((command) => ({ command }))],
        success: ['true'],
        failure: ['true'],
      }),
      ...OF_WORK.map((keys) => ({ before: { command: 'true', ...keys } })),
      { before: { http: ADDRESS } },
    ].map((hooks) => ({ hooks })),
  },
};
