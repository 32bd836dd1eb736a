import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { pathsIn } from '../../main/base/paths.js';
import { parseText } from '../../main/jobs/document.js';
import { parseJobFile } from '../../main/jobs/job-file.js';
import { Database } from '../../main/store/database.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const fileOf = (count, entry) =>
  `# Mine\njobs:\n${Array.from({ length: count }, (_, n) => entry(n)).join('')}`;
const plain = (n) => `  - name: job ${n}\n    command: echo ${n} && true\n    delay: 1h\n`;

describe('a long YAML file', () => {
  test.each([
    ['plain entries', plain, ''],
    [
      'block text that looks like entries',
      (n) => `- name: j${n}\n  command: |\n    - name: not ${n}\n\n`,
      '',
    ],
    [
      'an alias to its first entry',
      (n) => `  - {name: job ${n}, command: ${n ? '*it' : '&it echo'}, delay: 1h, cwd: somewhere}\n`,
      '',
    ],
    ['a second list', plain, `x-more:\n${plain(0).repeat(2000)}`],
  ])('with %s reads as it does whole', (_case, entry, tail) => {
    const text = fileOf(5000, entry) + tail;
    expect(text.length).toBeGreaterThan(200_000);
    expect(parseText(text, 'f').value).toEqual(parse(text, { maxAliasCount: -1 }));
  });

  test.each([
    ['    evry: 1h\n', 'line 12006: job "job 4000": evry'],
    ['    delay: 2h\n', 'line 12006: the key "delay" is given twice'],
  ])('names the line of %j', (line, message) => {
    expect(() =>
      parseJobFile(
        fileOf(5000, (n) => plain(n) + (n === 4000 ? line : '')),
        'f',
      ),
    ).toThrow(message);
  });
});

describe('a large file that takes many turns', () => {
  const COUNT = 10_000;
  const jobs = Array.from({ length: COUNT }, (_, n) => ({
    name: `job ${n}`,
    command: 'true',
    ...(n % 100 === 50 ? { after: `job ${COUNT - n - 1}` } : { delay: '1h' }),
  }));
  const apply = (box, entries) => box.client.api.call('jobs.add', { jobs: entries, ifExists: 'update' });
  const count = async (box) => (await box.client.api.call('jobs.count', {})).count;

  test('answers in its own order, with parents that come later in it', async () => {
    const box = await served();
    const answers = (await apply(box, jobs)).jobs;
    expect(answers.map(({ name }) => name)).toEqual(jobs.map(({ name }) => name));
    expect(answers[50]).toMatchObject({ change: 'added', state: 'blocked' });
  });

  test('`lull apply` prints a line for each job', async () => {
    const box = await served();
    const file = box.write(
      'big.json',
      JSON.stringify({ jobs: jobs.filter(({ delay }) => delay).slice(0, 2500) }),
    );
    const lines = (await box.lull('apply', file)).stdout.trimEnd().split('\n');
    expect([lines.length, lines[0]]).toEqual([2500, expect.stringMatching(/^added +job 0 +\w/)]);
  });

  test('leaves nothing where its last job is refused', async () => {
    const box = await served();
    await expect(apply(box, [...jobs, { name: 'last', command: 'true', after: 'nobody' }])).rejects.toThrow(
      'nobody',
    );
    expect(await count(box)).toBe(0);
  });

  test('is whole after a kill that comes halfway', async () => {
    const box = sandbox();
    await count(box);
    // The owner gets stuck at its thousandth job, so that the apply cannot end before the kill.
    const db = new Database(pathsIn(box.lullHome).store);
    onTestFinished(() => db.close());
    db.exec(`PRAGMA busy_timeout = 10000;
      CREATE TRIGGER stuck AFTER INSERT ON jobs WHEN NEW.id = 1000 BEGIN
        SELECT (WITH RECURSIVE endless (n) AS (SELECT 1 UNION ALL SELECT n FROM endless) SELECT count(*) FROM endless);
      END`);
    const server = await box.serve();
    const applying = box.lull('apply', box.write('big.json', JSON.stringify({ jobs })));
    const seen = await until(() => db.column('SELECT count(*) AS value FROM jobs')[0]);
    await server.stop('SIGKILL');
    db.exec('DROP TRIGGER stuck');
    expect([seen < COUNT, (await applying).code, await count(box)]).toEqual([true, 1, COUNT]);
  });
});
