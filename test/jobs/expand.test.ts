import fs from 'node:fs';
import os from 'node:os';
import { expect, test } from 'vitest';
import { GlobSearch } from '../../main/jobs/glob.js';
import { parseJobFile } from '../../main/jobs/job-file.js';
import { jsonSchema } from '../../main/jobs/schema/index.js';
import { sandbox } from '../support/sandbox.js';

const read = (text, folder = '/files') => parseJobFile(text, 'jobs.yaml', folder, { system: 'macos' });

test('defaults lie under each job: maps are merged, lists replaced, and null does without', () => {
  const { jobs } = read(`
defaults: { Needs: { network: any, power: ac }, tags: [a, b], env: { X: 1, y: 2 }, every: 1h }
jobs:
  - { name: one, command: x, needs: { Power: null, idle: 5m }, tags: [c], env: { Y: 3 } }
  - { name: two, command: x, cron: '@daily', needs: null }`);
  expect(jobs[0]).toMatchObject({ tags: ['c'], env: { X: '1', y: '2', Y: '3' }, every: '1h' });
  expect(jobs[0].needs).toEqual({ network: 'any', idle: '5m' });
  expect([jobs[1].every, jobs[1].needs, jobs[1].tags]).toEqual([undefined, undefined, ['a', 'b']]);
});

test('only leaves a job out elsewhere, so one name may have a form for each machine', () => {
  const { jobs, leftOut } = read(`
jobs:
  - { name: sync, command: here, only: { hostname: [other, ${os.hostname().toUpperCase()}] } }
  - { name: sync, command: there, only: { hostname: other } }
  - { name: anywhere, command: x, only: { os: [linux, mac] } }
  - { name: pc, command: x, only: { os: windows } }`);
  expect(jobs.map(({ command }) => command)).toEqual(['here', 'x']);
  expect(leftOut).toEqual([
    { name: 'sync', reason: `only on other, and this is ${os.hostname()}` },
    { name: 'pc', reason: 'only on windows, and this is macos' },
  ]);
});

test('foreach fills in names, paths, variables and words, and never a shell line', () => {
  const { jobs, warnings } = read(`
jobs:
  - name: list \${item.name}
    foreach: ['/a/$(x) $&']
    cwd: \${item}
    env: { AT: '\${item}/b' }
    command: [ls, '\${item}']
    hooks: { before: ['echo \${item}'] }
    needs: { check: 'test -d \${item}' }
  - { name: 'plain \${item}', command: [echo, '\${item}'] }`);
  expect(jobs[0]).toMatchObject({
    name: 'list $(x) $&',
    cwd: '/a/$(x) $&',
    env: { AT: '/a/$(x) $&/b', LULL_ITEM: '/a/$(x) $&' },
    command: ['ls', '/a/$(x) $&'],
    hooks: { before: [{ command: 'echo ${item}' }] },
    needs: { check: 'test -d ${item}' },
  });
  expect(warnings.join('\n')).toMatch(/line 8.*hooks.before.*LULL_ITEM[^]*line 9.*needs.check/);
  expect(jobs[1]).toEqual({ name: 'plain ${item}', command: ['echo', '${item}'] });
});

test('a glob finds what a shell would, and tells a folder that is away from one that is empty', () => {
  const box = sandbox();
  for (const file of ['code (1)/a/.git/x', 'code (1)/b/x', 'code (1)/.hidden/x', 'code (1)/note'])
    box.write(file, '');
  const find = (glob, search = new GlobSearch()) =>
    search.find(box.path(glob)).map((found) => found.slice(box.home.length + 1));
  expect(find('code (1)/*')).toEqual(['code (1)/a', 'code (1)/b', 'code (1)/note']);
  expect(find('code (1)/*/')).toEqual(['code (1)/a', 'code (1)/b']);
  expect(find('* (1)/[!an]*')).toEqual(['code (1)/b']);
  expect(find('**/.git')).toEqual(['code (1)/a/.git']);

  fs.mkdirSync(box.path('empty'));
  const awayAfter = (glob, search) => (find(glob, search), [...search.away]);
  expect(awayAfter('empty/*', new GlobSearch())).toEqual([]);
  expect(awayAfter('empty/*', new GlobSearch({ [box.path('empty')]: -1 }))).toEqual([box.path('empty')]);
  expect(awayAfter('gone/*', new GlobSearch())).toEqual([box.path('gone')]);
});

const items = (count) => `[${Array.from({ length: count }, (_, index) => index)}]`;

test.each([
  ['defaults:\n  retry: lots\njobs:\n  - { name: a, command: x }', /line 2: job "a": retry/],
  ['jobs:\n<<<<<<< HEAD\n  - { name: a }\n=======\n>>>>>>> x\n', /line 2: a merge has left a conflict/],
  ['defaults: { name: a }\njobs: []', /line 1: defaults: .*without "name"/],
  ['jobs:\n  - { name: a, command: x, only: { os: beos } }', /line 2: job "a": only.os/],
  ['jobs:\n  - name: a\n    command: x\n    only:\n', /line 4: job "a": only: has no value/],
  ['jobs:\n  - { name: a, command: x, foreach: [1, 2] }', /name: needs \$\{item\}/],
  ['jobs:\n  - { name: "${item}", command: x, foreach: ~/code/* }', /foreach: must be a list, or \{glob/],
  ['jobs:\n  - { name: "${item.path}", command: x, foreach: [a] }', /\$\{item.path\} is unknown/],
  [
    'jobs:\n  - { name: "${item.name}", command: x, foreach: [/a/x, /b/x] }',
    /line 2: job "x": name: is used twice/,
  ],
  [
    'jobs:\n  - { name: a, command: x, only: { hostname: no-such } }\n  - { name: b, command: x, after: a }',
    /line 3: job "b": after: "a" is left out/,
  ],
  [
    `jobs:\n  - { name: "\${item}", command: ${'x'.repeat(90_000)}, foreach: ${items(200)} }`,
    /more than 16 MB/,
  ],
  [
    `defaults: { foreach: ${items(400)} }\njobs:\n${'  - { name: "${item}" }\n'.repeat(251)}`,
    /more than 100000 jobs/,
  ],
])('refusal %#', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('the JSON schema knows the keys of a file', () => {
  const schema = JSON.stringify(jsonSchema());
  for (const key of ['defaults', 'only', 'foreach', 'envFile', 'addPath', 'changes'])
    expect(schema).toContain(`"${key}":`);
});
