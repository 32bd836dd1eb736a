import { describe, expect, test } from 'vitest';
import { warningOf } from '../../main/catalog/problems.js';
import { watched } from '../support/announcing.js';
import { home } from '../support/contract.js';
import { fails } from '../support/scheduler.js';

const unreadable = warningOf('files-unreadable', 'some files', 'private.txt');
const shrunk = warningOf('source-shrunk', 'it has shrunk');

describe('each problem comes, is told and goes by itself', () => {
  test('a warning that stands hides no new one, and is not told again', async () => {
    const days = [[unreadable], [unreadable], [unreadable, shrunk], [unreadable, shrunk], [unreadable], []];
    const lull = await watched(
      { name: 'a', every: '1d', notify: 'failure' },
      { work: { a: days.map((warnings) => ({ warnings })) } },
    );
    const seen = [];
    for (const span of ['1h', '1d', '1d', '1d', '1d', '1d']) {
      await lull.advance(span);
      seen.push(lull.codes());
    }
    expect(seen).toEqual(days.map((warnings) => warnings.map(({ code }) => code).reverse()));
    expect(lull.alerts()).toEqual(['warning: some files', 'warning: it has shrunk']);
    expect(lull.shown.map(({ body }) => body)).toEqual(['private.txt', 'it has shrunk; private.txt']);
  });

  test('a failure with another cause is told, once', async () => {
    const damaged = { ...fails, failure: { code: 'damaged', summary: 'it is damaged', remedy: 'log' } };
    const plain = { ...fails, exitCode: 1 };
    const lull = await watched(
      { name: 'a', every: '1h', overdue: 'none' },
      { work: { a: [plain, plain, damaged, damaged, plain, {}] } },
    );
    await lull.advance('330m');
    expect(lull.alerts()).toEqual([
      'failed: exit 1',
      'failed: it is damaged (3 failures in a row)',
      'recovered: It has succeeded again.',
    ]);
  });

  test('a failing job that is overdue and has a warning has all three, worst first', async () => {
    const lull = await watched({ name: 'a', every: '1d' }, { work: { a: [{ warnings: [shrunk] }, fails] } });
    await lull.advance('5d');
    expect([lull.job('a').health, lull.codes()]).toEqual(['failing', ['failed', 'overdue', 'source-shrunk']]);
  });

  test('a step that fails does not hide the warning of the one before it', async () => {
    const steps = [
      { name: 'save', command: 'x' },
      { name: 'tell', after: 'save', command: 'x' },
    ];
    const work = { 'a/save': [{}, { warnings: [shrunk] }], 'a/tell': fails };
    const lull = await watched({ name: 'a', every: '1d', steps }, { work });
    await lull.advance('25h');
    expect([lull.codes(), lull.alerts()]).toEqual([
      ['failed', 'source-shrunk'],
      ['failed: a step failed', 'warning: it has shrunk'],
    ]);
    expect(lull.shown.at(-1).body).toContain('Warning: step "save": it has shrunk');
  });

  test('a step and a hook keep the code and the remedy of their problem', async () => {
    const lost = {
      ...fails,
      failure: { code: 'repository-lost', summary: 'gone', remedy: 'new-repository' },
    };
    const lull = await watched(
      [
        { name: 'a', steps: [{ name: 'my step', command: 'x' }] },
        { name: 'b', hooks: { success: 'x' } },
      ],
      { work: { 'a/my step': lost, 'b/hooks.success': lost } },
    );
    await lull.advance('1m');
    expect(['a', 'b'].map((name) => lull.job(name))).toMatchObject([
      {
        problems: [{ code: 'repository-lost', remedy: 'new-repository', step: 'my step' }],
        problem: expect.stringContaining("lull accept a --new-repository --step 'my step'"),
        actions: expect.arrayContaining(['new-repository']),
      },
      { health: 'warning', problems: [{ code: 'repository-lost', step: 'hooks.success' }] },
    ]);
  });
});

describe('a failure shows before the retries are over', () => {
  const job = { name: 'a', every: '1d', retry: { times: 3, delay: '5m' } };
  const work = (...later) => ({ work: { a: [{}, { ...fails, message: 'no luck' }, ...later] } });

  test('for a run by hand, which is still tried again', async () => {
    const lull = await watched(job, work(fails, {}));
    await lull.advance('1h');
    await lull.run('a');
    await lull.advance('1m');
    expect(lull.job('a')).toMatchObject({ health: 'failing', busy: true, problems: [{ detail: 'no luck' }] });
    expect(lull.shown.at(-1)).toMatchObject({ title: 'a failed', body: 'no luck. Lull will try again' });
    await lull.advance('1h');
    expect([lull.job('a').health, lull.titles(), lull.alerts()]).toEqual([
      'good',
      ['a succeeded', 'a failed', 'a succeeded'],
      [],
    ]);
  });

  test('but not for a scheduled run', async () => {
    const lull = await watched(job, work());
    await lull.advance('1d2m');
    expect([lull.results(), lull.job('a').health]).toEqual([['succeeded', 'retry'], 'good']);
  });
});

describe('the followers of a failing job', () => {
  const chain = [
    { name: 'a', every: '1d' },
    { name: 'b', after: 'a' },
    { name: 'c', after: 'b' },
  ];
  const healths = (lull) => ['a', 'b', 'c'].map((name) => lull.job(name).health);

  test('are not well until it succeeds, and only its own failure is told', async () => {
    const lull = await watched(chain, { work: { a: [{}, fails, {}] } });
    await lull.advance('25h');
    expect(healths(lull)).toEqual(['failing', 'unready', 'unready']);
    expect(lull.job('c').problems).toMatchObject([
      { code: 'parent-failing', subject: 'a', remedy: 'open-parent' },
    ]);
    expect((await lull.call('jobs.count', { health: ['unready'] })).count).toBe(2);
    expect(lull.alerts()).toHaveLength(1);
    await lull.advance('1d');
    expect(healths(lull)).toEqual(['good', 'good', 'good']);
  });

  test('also one that is added later, and under the new name of that job', async () => {
    const lull = await watched(chain[0], { work: { a: fails } });
    await lull.advance('1h');
    await lull.add(chain.slice(1));
    expect(healths(lull)).toEqual(['failing', 'unready', 'unready']);
    await lull.call('jobs.edit', { id: lull.job('a').id, job: { name: 'z', command: 'true', every: '1d' } });
    expect(lull.job('c').problem).toBe(
      'Not ready: it comes after "z", which is failing; see why with: lull why z.',
    );
  });

  test('are well again once they are edited to do without it', async () => {
    const lull = await watched(chain, { work: { a: fails } });
    await lull.advance('1h');
    await lull.call('jobs.edit', {
      id: lull.job('b').id,
      job: { name: 'b', command: 'true', every: '1d', delay: '1h' },
    });
    expect(healths(lull)).toEqual(['failing', 'good', 'good']);
  });
});

describe('actions', () => {
  const jobs = [
    { name: 'waiting', every: '1d', delay: '1h' },
    { name: 'running', every: '1d' },
    { name: 'held', needs: { power: 'ac' } },
    { name: 'blocked', after: 'held' },
    { name: 'paused', every: '1d', paused: true },
    { name: 'failed' },
    { name: 'doomed', after: 'failed' },
    { name: 'asking', remind: { text: 'Go?', reply: true } },
  ];
  const options = { signals: { power: 'battery' }, work: { running: { takes: '1h' }, failed: fails } };
  const ALWAYS = ['edit', 'remove', 'snooze'];

  test.each([
    ['waiting', ['run', 'skip', 'pause', 'cancel']],
    ['running', ['cancel-run', 'pause', 'log', 'cancel']],
    ['held', ['run', 'run-anyway', 'cancel-run', 'pause', 'cancel']],
    ['blocked', ['pause', 'cancel']],
    ['paused', ['run', 'resume', 'cancel']],
    ['failed', ['run', 'log']],
    ['doomed', ['run']],
    ['asking', ['run', 'cancel-run', 'answer', 'pause', 'log', 'cancel']],
  ])('of a job that is %s', async (name, actions) => {
    const { lull } = await home(jobs, options);
    const always = name === 'doomed' ? ['edit', 'remove'] : ALWAYS;
    expect(lull.job(name).actions.toSorted()).toEqual([...always, ...actions].sort());
  });

  const CALLS = {
    run: ['jobs.run', {}],
    'run-anyway': ['jobs.run', { force: true }],
    'cancel-run': ['jobs.cancel', { runOnly: true }],
    skip: ['jobs.skip', {}],
    pause: ['jobs.pause', {}],
    resume: ['jobs.pause', { resume: true }],
    snooze: ['jobs.snooze', { until: '2d' }],
    cancel: ['jobs.cancel', {}],
  };

  test.each(jobs.map(({ name }) => name))(
    'that are offered for a job that is %s are taken, and change it',
    async (name) => {
      const { actions } = (await home(jobs, options)).lull.job(name);
      for (const [method, params] of actions
        .filter((action) => CALLS[action])
        .map((action) => CALLS[action])) {
        const { lull, call } = await home(jobs, options);
        const stored = () => JSON.stringify(lull.machine.store.jobs.named(name));
        const before = stored();
        await call(method, { names: [name], ...params });
        expect(stored(), `${method} ${JSON.stringify(params)}`).not.toBe(before);
      }
    },
  );

  test('the remedy of a failure is to run anyway while a need is unmet, and none while its disk is away', async () => {
    const { lull } = await home(
      [
        { name: 'a', every: '1d', needs: { power: 'ac' } },
        { name: 'b', every: '1d', needs: { mounted: '/media/disk' } },
      ],
      { work: { a: fails, b: fails } },
    );
    const remedies = () => ['a', 'b'].map((name) => lull.job(name).problems[0].remedy);
    expect(remedies()).toEqual(['run', 'run']);
    await lull.setSignals({ power: 'battery', mounts: { '/media/disk': false } });
    await lull.advance('1d');
    expect(remedies()).toEqual(['run-anyway', null]);
  });

  test('the remedy is to run again once the job has been edited as it asked', async () => {
    const failure = { code: 'missing-source', summary: 'no source', remedy: 'edit' };
    const { lull, call } = await home({ name: 'a', every: '1d' }, { work: { a: { ...fails, failure } } });
    await call('jobs.edit', { id: lull.job('a').id, job: { name: 'a', command: 'other', every: '1d' } });
    expect(lull.job('a').problems).toMatchObject([{ code: 'missing-source', remedy: 'run' }]);
  });

  test("a notification has the problem's remedy for a button", async () => {
    const failure = { code: 'wrong-password', summary: 'wrong', remedy: 'set-secret', subject: 'KEY' };
    const lull = await watched({ name: 'a' }, { work: { a: { ...fails, failure } } });
    await lull.advance('1m');
    expect(lull.shown).toMatchObject([{ actions: ['remedy:set-secret', 'log'] }]);
  });
});

test('a backup waits for its disk as a step or a hook too, but not as one that follows a failure', async () => {
  const backup = { from: '/home/me', to: '/media/disk/repo', password: 'x' };
  const { lull } = await home(
    [
      {
        name: 'step',
        steps: [
          { name: 'dump', command: 'x' },
          { name: 'save', after: 'dump', backup },
        ],
      },
      { name: 'hook', hooks: { success: { backup } } },
      { name: 'rescue', hooks: { failure: { backup } } },
      { name: 'mounts itself', steps: [{ name: 'save', backup }], needs: { disks: [] } },
    ],
    { signals: { mounts: { '/media/disk': false } } },
  );
  expect(lull.states()).toEqual({
    step: 'enqueued',
    hook: 'enqueued',
    rescue: 'succeeded',
    'mounts itself': 'succeeded',
  });
  await lull.setSignals({ mounts: { '/media/disk': true } });
  await lull.advance('1m');
  expect(lull.states()).toMatchObject({ step: 'succeeded', hook: 'succeeded' });
});
