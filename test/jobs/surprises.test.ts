import { expect, test } from 'vitest';
import { parseJob } from '../../main/jobs/parse.js';
import { warningsOfSpec } from '../../main/jobs/warnings/index.js';

const job = (keys) => ({ name: 'a', remind: 'Pay', ...keys });
const messages = (problems) => problems.map(({ message }) => message).join('\n');

test.each([
  [{ days: [15, 31], at: '9:00' }, /^$/],
  [{ cron: '0 9 29 * *' }, /^the 29th is skipped in February, but for leap years; .* L /],
  [{ cron: '0 9 31 mar,jun *' }, /^the 31st is skipped in June;/],
  [{ calendar: '*-*-30 09:00' }, /skipped in February; .*~01/],
  [{ when: 'every month on the last day at 9:00' }, /^$/],
  [{ days: [30, 'last'], at: '9:00' }, /^$/],
  [{ cron: '0 9 28-31 * *' }, /^$/],
  [{ cron: '0 9 31 12 *' }, /^$/],
  [{ cron: '0 9 29 2 *' }, /^$/],
  [{ calendar: '*-*-1/2 09:00' }, /^$/],
])('the months that %j leaves out', (keys, warning) => {
  expect(messages(warningsOfSpec(parseJob(job(keys)), []))).toMatch(warning);
});

test.each([
  ['corn', 'cron'],
  ['evrey', 'every'],
  ['ocpy', 'copy'],
  ['form', 'from'],
  ['dyas', 'days'],
  ['whenlsot', 'whenLost'],
  ['env_fiel', 'envFile'],
])('the unknown key %s leads to %s', (typed, meant) => {
  expect(() => parseJob(job({ [typed]: 'x' }))).toThrow(`did you mean "${meant}"?`);
});

test.each([undefined, '/jobs'])('$HOME begins a path in the home folder, seen from %s', (folder) => {
  const download = { url: 'https://example.org/a', to: '${HOME}/a' };
  const typed = { name: 'a', download, cwd: '$HOME', on: { files: ['$HOME/in', '!$HOME/in/x'] } };
  expect(parseJob(typed, { folder })).toMatchObject({
    download: { to: '~/a' },
    cwd: '~',
    on: [{ files: ['~/in', '!~/in/x'] }],
  });
});
