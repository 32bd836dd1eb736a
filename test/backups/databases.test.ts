import fs from 'node:fs';
import path from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyDatabases } from '../../main/kinds/backup/worker/databases.js';
import { backupBox, currentRestic, hasTools, runAgain } from '../support/backups.js';
import { start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const WRITER = path.join(import.meta.dirname, '..', 'support', 'database-writer.js');

async function writeTo(box, name, ...words) {
  box.write(name, '');
  const writer = start(process.execPath, [WRITER, box.path(name), ...words.map(String)]);
  box.onClose(() => writer.stop());
  await until(() => writer.output().includes('ready'), 'the database');
  return writer;
}

function ask(file, ...queries) {
  const database = new DatabaseSync(file);
  try {
    return queries.map((query) => Object.values(database.prepare(query).get() ?? {})[0]);
  } finally {
    database.close();
  }
}

const stateOf = (file) => ask(file, 'PRAGMA integrity_check', 'SELECT sum(money) FROM accounts');

test.for([
  ['PRAGMA journal_mode = WAL', 60_000, 1],
  ['PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL', 10_000, 20],
  ['PRAGMA journal_mode = DELETE', 60_000, 20],
  ['PRAGMA journal_mode = TRUNCATE', 2000, 2],
  ['PRAGMA journal_mode = PERSIST; PRAGMA cache_size = 5', 10_000, 10],
  ['PRAGMA locking_mode = EXCLUSIVE', 10_000, 10],
])('a database that is being written is copied sound, and its program never waits: %s', async (words) => {
  const box = sandbox();
  const writer = await writeTo(box, 'live.db', ...words);
  for (let round = 0; round < (process.env.LULL_SOAK ? 100 : 5); round++) {
    const { copied, failed } = await copyDatabases({
      databases: [box.path('live.db')],
      busy: [],
      into: box.path('copies'),
    });
    expect([copied, failed]).toEqual([[box.path('live.db')], []]);
    expect(fs.readdirSync(box.path('copies', box.home))).toEqual(['live.db']);
    expect(stateOf(box.path('copies', box.home, 'live.db'))).toEqual(['ok', 0]);
    fs.rmSync(box.path('copies'), { recursive: true });
  }
  expect([writer.child.exitCode, writer.output()]).toEqual([null, 'ready\n']);
});

describe.runIf(hasTools).for(['restic', 'borg'])('with %s', (tool) => {
  const job = {
    name: 'b',
    every: '1d',
    backup: { from: '~/data', to: '~/repo', with: tool, password: 'right' },
  };

  test('one that wakes up during the backup comes back sound, and goes back in place without the newer log', async () => {
    const box = backupBox(onTestFinished);
    const file = box.write('data/notes.db', '');
    ask(file, 'PRAGMA journal_mode = WAL', 'CREATE TABLE notes (text)');
    // To Lull's clock it has been idle for days.
    box.write('ahead.cjs', 'const { now } = Date; Date.now = () => now() + 2e8;');
    box.env.NODE_OPTIONS = `--require ${box.path('ahead.cjs')}`;
    const real = (await box.sh(`command -v ${tool}`)).trim();
    const wake = `[ -e ~/woken ] || { touch ~/woken; sqlite3 ${file} "INSERT INTO notes VALUES ('late')"; }`;
    box.write(`bin/${tool}`, `#!/bin/sh\ncase $1 in backup | create) ${wake};; esac\nexec ${real} "$@"\n`, {
      mode: 0o755,
    });
    await box.serve();
    expect(await box.finish(job)).toMatchObject({ health: 'good', output: { files: 2 } });
    expect(await box.log('b')).toMatch(
      /notes.db was written to meanwhile[^]*a sound copy of 1 open database/,
    );
    expect((await box.json('snapshots', 'b')).snapshots).toMatchObject([
      { files: 2, folders: [box.path('data')] },
    ]);

    const program = new DatabaseSync(file);
    onTestFinished(() => program.close());
    program.exec("INSERT INTO notes VALUES ('later')");
    expect(await box.json('restore', 'b', 'notes.db', '--in-place')).toMatchObject({
      files: 1,
      keptBeside: 1,
    });
    const [kept] = box.list('data').filter((name) => /replaced.*\.db$/.test(name));
    expect(box.list('data').sort()).toEqual(['file-0', kept, `${kept}-shm`, `${kept}-wal`, 'notes.db']);
    expect(ask(file, 'SELECT group_concat(text) FROM notes')).toEqual(['late']);
  });

  test('each state of an open one is a version, and the pattern of the guide purges its copy too', async () => {
    const box = backupBox(onTestFinished);
    const program = new DatabaseSync(box.write('data/private.db', ''));
    program.exec('PRAGMA journal_mode = WAL; CREATE TABLE notes (text)');
    await box.serve();
    await box.finish(job);
    for (let run = 0; run < 2; run++) {
      program.exec('INSERT INTO notes VALUES (1)');
      await runAgain(box, 'b');
    }
    program.close();
    expect((await box.json('snapshots', 'b', 'private.db')).snapshots).toHaveLength(3);
    // Debian 12's restic cannot rewrite a snapshot.
    if (tool === 'restic' && !process.env.LULL_SOAK) return;
    const purge =
      tool === 'restic'
        ? [`${currentRestic()}/restic`, 'rewrite', '--forget', '--exclude', 'data/private.db*']
        : ['borg', 'recreate', '--exclude', '*/data/private.db*'];
    await box.lull('exec', 'b', '--', ...purge);
    expect((await box.json('files', 'b', '--search', 'private')).files).toEqual([]);
  });

  test('an encrypted one keeps its log, and a named file brings that along', async () => {
    const box = backupBox(onTestFinished);
    for (const ending of ['', '-wal', '-shm'])
      box.write(`data/chat.db${ending}`, `secret${ending}`.repeat(512));
    await box.serve();
    await box.finish(job);
    expect((await runAgain(box, 'b')).warning).toBeNull();
    await box.json('restore', 'b', 'chat.db', '--to', 'back');
    expect([box.list('back'), box.read('back/chat.db-wal')]).toEqual([
      ['chat.db', 'chat.db-wal'],
      box.read('data/chat.db-wal'),
    ]);
  });
});
