import fs from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { namesInText } from '../../main/secrets/references.js';
import { ROOT, createSandbox } from '../support/sandbox.js';

// Nothing is stored and no scheduler runs: the examples name other people's hosts.
const box = createSandbox();
afterAll(() => box.close());
const folder = path.join(ROOT, 'examples');
const ids = fs
  .readdirSync(folder)
  .flatMap((file) => (file.endsWith('.yaml') ? path.basename(file, '.yaml') : []));

test('the common jobs each have an example', () => {
  const common = [
    'borg-to-usb',
    'rclone-to-cloud',
    'feed-watcher',
    'git-fetch',
    'nightly-dump-upload',
    'reminder',
    'restic-backup',
    'rsync-to-nas',
  ];
  expect(ids).toEqual(expect.arrayContaining(common));
});

test.each(ids)('%s is a valid job file and a template, and says which secrets it needs', async (id) => {
  const file = path.join(folder, `${id}.yaml`);
  const { jobs } = await box.json('apply', file, '--dry-run');
  const { templates } = await box.client.api.call('templates.list', {});
  const template = templates.find((one) => one.id === id);
  expect(template).toMatchObject({
    title: expect.stringMatching(/^[A-Z]/),
    description: expect.stringMatching(/\.$/),
  });
  expect(template.jobs.map(({ name }) => name)).toEqual(jobs.map(({ name }) => name));
  for (const job of template.jobs.filter(({ after }) => !after))
    expect((await box.client.api.call('jobs.preview', { job })).upcoming).not.toEqual([]);
  const text = fs.readFileSync(file, 'utf8');
  for (const name of namesInText(text)) expect(text).toContain(`lull secret set ${name}`);
});
