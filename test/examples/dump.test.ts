import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parseJobFile } from '../../main/jobs/job-file.js';
import { ROOT, served } from '../support/sandbox.js';

const textOf = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const inGuide = [...textOf('docs/guides/database-dump.md').matchAll(/```yaml\n([^]*?)```/g)].flatMap(
  ([, text]) => parseJobFile(text, 'guide').jobs,
);

// Only the dump: the example's upload names another host.
test.each([
  ['example', parseJobFile(textOf('examples/nightly-dump-upload.yaml'), 'example').jobs[0].steps[0]],
  ['guide', inGuide.find(({ name }) => name === 'dump')],
])("the %s's dump is dated and rotated, and fails when pg_dump does", async (_where, { shell, command }) => {
  const box = await served();
  const old = box.write('dumps/app-2020-01-01.sql.gz', '');
  fs.utimesSync(old, 1e9, 1e9);
  const dump = (name, script) => {
    box.write('bin/pg_dump', `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    return box.finish({ name, shell, command, cwd: '~/dumps', addPath: '~/bin' });
  };
  const dated = () => fs.readdirSync(box.path('dumps')).filter((name) => name.startsWith('app-'));

  expect((await dump('broken', 'echo half; exit 1')).state).toBe('failed');
  expect(dated()).toEqual([path.basename(old)]);
  expect((await dump('sound', 'echo whole')).state).toBe('succeeded');
  expect(dated()).toEqual([expect.stringMatching(/^app-(?!2020)\d{4}-\d\d-\d\d\.sql\.gz$/)]);
  expect(gunzipSync(fs.readFileSync(box.path('dumps', dated()[0]))).toString()).toBe('whole\n');
});
