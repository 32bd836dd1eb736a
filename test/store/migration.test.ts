import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { recordOf } from '../../main/outbox/rule.js';
import { DESKTOP, owedNotices } from '../../main/notify/owed.js';
import { Database } from '../../main/store/database.js';
import { SqliteStore } from '../../main/store/store.js';
import { httpServer } from '../support/http-server.js';
import { ROOT, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

/* Stores that each release wrote through `fixtures/write-in-flight.js` and was then killed. */

function homeOf(commit) {
  const box = sandbox({ LULL_SECRETS: 'file' });
  fs.cpSync(path.join(ROOT, 'test', 'fixtures', `in-flight-${commit}`), box.lullHome, { recursive: true });
  box.write('go', '');
  return box;
}

describe.each(['3705779', 'e7f5f5c', 'a939a09'])('a store that %s left with work in flight', (commit) => {
  test('keeps each job as it stood', async () => {
    const box = homeOf(commit);
    expect(await box.client.get('retrying')).toMatchObject({ state: 'enqueued', busy: true, runCount: 1 });
    expect(await box.client.get('snoozed')).toMatchObject({
      reason: expect.stringMatching(/^Snoozed until/),
    });
    expect(await box.client.get('running')).toMatchObject({ state: 'running', runId: 1 });
    expect(await box.client.get('doomed')).toMatchObject({
      state: 'failed',
      reason: 'Failed: "doomed parent" failed',
    });
    expect((await box.client.api.call('jobs.list', { failing: true })).jobs).toMatchObject([
      { name: 'doomed parent' },
      ...(commit === 'a939a09' ? [{ name: 'failing' }, { name: 'lost' }] : []),
    ]);
  });

  test('goes on with what was cut off, and does not repeat a step that was done', async () => {
    const box = homeOf(commit);
    // Before Lull starts, so that it makes one run whether or not the retry has come due since.
    await box.client.run('retrying');
    await box.serve();
    for (const name of ['running', 'steps', 'retrying'])
      expect(await box.client.wait(name), name).toMatchObject({ state: 'succeeded', runCount: 2 });
    expect(box.read('steps')).toBe('second\n');
  });

  test.runIf(commit !== 'a939a09')('mends the followers that had lost their parents', async () => {
    const box = homeOf(commit);
    await box.serve();
    expect(await box.client.get('orphan')).toMatchObject({ state: 'cancelled', repeats: false, runCount: 0 });
    expect(await box.client.get('unlinked')).toMatchObject({ state: 'blocked', repeats: true, runCount: 0 });
    await box.client.api.call('jobs.snooze', { names: ['unlinked'], until: null });
    await box.client.run('unlinked parent');
    await until(async () => (await box.client.get('unlinked')).lastResult?.result === 'succeeded');
    expect(await box.client.get('unlinked')).toMatchObject({ state: 'blocked', runCount: 1 });
  });
});

describe('what only e7f5f5c could store', () => {
  test('an open question gets its answer, and one that was edited away waits no longer', async () => {
    const box = homeOf('e7f5f5c');
    await box.serve();
    const { asking } = await box.client.api.call('jobs.overview', { limit: 5 });
    expect(asking).toMatchObject([{ name: 'question' }]);
    expect((await box.client.get('edited')).reason).toMatch(/^Cancelled: its question was replaced/);
    await box.json('reply', 'question', 'yes');
    await box.client.wait('answered');
    expect(JSON.parse(box.read('answer'))).toEqual({ reply: 'yes' });
  });

  test('messages run in their order, and a staged file is applied whole', async () => {
    const box = homeOf('e7f5f5c');
    await box.serve();
    await box.client.resume('queue');
    await until(async () => (await box.client.get('queue')).recent.length === 12);
    const messages = box.read('messages').trim().split('\n');
    expect(messages).toEqual(Array.from({ length: 12 }, (_, n) => JSON.stringify({ n })));
    expect(await box.client.query({ names: ['s0', 's1000', 's2000'] })).toHaveLength(3);
  });

  test('cookies are sent again, and the pings that were owed', async () => {
    const box = homeOf('e7f5f5c');
    const seen = [];
    const server = await httpServer((request, reply) => {
      seen.push([request.url, request.headers.cookie]);
      reply.end('{}');
    });
    await box.client.api.call('secrets.set', { name: 'SITE', value: `${server.url}/site` });
    await box.client.api.call('secrets.set', { name: 'MONITOR', value: `${server.url}/monitor` });
    await box.serve();
    await box.client.run('cookies');
    await until(() => seen.length >= 2);
    expect(seen.sort()).toEqual([
      ['/monitor', undefined],
      ['/site', 'visit=first'],
    ]);
  });

  test('each folder listing is found under its name', () => {
    const db = new Database(path.join(homeOf('e7f5f5c').lullHome, 'lull.db'));
    const rows = db.all("SELECT job, step, value FROM memories WHERE step GLOB ' trigger 0 *'");
    const { listings } = new SqliteStore(db);
    expect(rows.length).toBeGreaterThan(1);
    for (const { job, step, value } of rows) {
      const name = step.slice(' trigger 0 '.length, -2);
      expect(listings.get({ job, trigger: 0, since: 0 }, name)).toEqual(JSON.parse(value));
    }
    db.close();
  });
});

describe('the health that a939a09 stored', () => {
  const alerts = (box) =>
    box.exists('alerts')
      ? box
          .read('alerts')
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line))
      : [];

  test('becomes problems, with their remedies', async () => {
    const { client } = homeOf('a939a09');
    const problems = async (name) => (await client.get(name)).problems;
    expect((await client.get('failing')).problem).toMatch(/^Failed 2 times in a row: exit 1/);
    expect(await problems('warned')).toMatchObject([{ code: 'warning', detail: 'exit 3' }]);
    expect(await problems('unready')).toMatchObject([{ code: 'missing-secret', subject: 'LATER' }]);
    expect(await problems('lost')).toContainEqual(
      expect.objectContaining({
        code: 'repository-lost',
        remedy: 'new-repository',
        detail: expect.stringMatching(/has gone$/),
      }),
    );
    expect(await problems('shrunk')).toContainEqual(
      expect.objectContaining({ code: 'source-shrunk', remedy: 'accept' }),
    );
    const accepted = await client.api.call('backups.accept', { job: 'shrunk' });
    expect([accepted.actions.includes('accept'), accepted.lastResult.warning]).toEqual([false, null]);
  });

  test('has what was owed to the desktop in the outbox, beside the rest', () => {
    const db = new Database(path.join(homeOf('a939a09').lullHome, 'lull.db'));
    const read = (rows) => db.column(`SELECT record AS value FROM ${rows} ORDER BY rowid`).map(JSON.parse);
    const [notices, others] = [read('owed_notices'), read('outbox')];
    const store = new SqliteStore(db);
    expect([notices.length, others.length]).toEqual([12, 1]);
    expect(owedNotices(store)).toMatchObject(notices);
    expect(read("outbox WHERE kind != 'notice'")).toEqual(others);
    expect(recordOf(store, DESKTOP)).toMatchObject({ tries: 5, rest: { until: 1798718832686 } });
    db.close();
  });

  test('is not alerted again, and its recovery is', async () => {
    const box = homeOf('a939a09');
    await box.serve();
    const runAgain = (name) => box.client.run(name).then(() => box.client.wait(name));
    await runAgain('failing');
    await runAgain('warned');
    box.write('mended', '');
    await runAgain('failing');
    const own = () => alerts(box).filter(({ job }) => ['failing', 'warned'].includes(job));
    await until(() => own().length);
    expect(own()).toMatchObject([{ job: 'failing', event: 'recovered' }]);
  });

  test('a run that was in its hooks keeps its result and its warning, and is not repeated', async () => {
    const box = homeOf('a939a09');
    await box.serve();
    expect(await box.client.wait('hooked')).toMatchObject({
      runCount: 1,
      lastResult: { result: 'succeeded', warning: 'exit 3' },
    });
    expect(box.exists('hooked')).toBe(false);
  });
});
