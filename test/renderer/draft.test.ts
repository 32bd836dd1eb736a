import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJob } from '../../main/jobs/parse.js';
import { draftOf, withValue } from '../../renderer/editor/draft.js';
import { joinWords, splitWords } from '../../renderer/editor/shell-words.js';

test.each([
  '0 22 * * *',
  '5 9 * * 1-5',
  '0 0 * * 0,6',
  '30 8 * * 6,0',
  '0 9 * * 0',
  '05 09 * * *',
  '0 9 * * 7',
  '*/5 * * * *',
])('the cron line "%s" is saved as it was opened', (cron) => {
  const spec = parseJob({ name: 'job', command: 'true', cron });
  expect(parseJob(draftOf(spec))).toEqual(spec);
});

test('a daily cron line opens as a time and days', () => {
  expect(draftOf({ name: 'job', cron: '5 9 * * 1,0' })).toEqual({
    name: 'job',
    at: '09:05',
    days: ['mon', 'sun'],
  });
});

test('changing one value leaves the rest, and the original, alone', () => {
  const draft = { steps: [{ name: 'a', cwd: '~' }, { name: 'b' }], unknown: 1 };
  expect(withValue(draft, ['steps', 0, 'cwd'], undefined)).toEqual({
    steps: [{ name: 'a' }, { name: 'b' }],
    unknown: 1,
  });
  expect(withValue(draft, ['needs', 'power'], 'ac')).toEqual({ ...draft, needs: { power: 'ac' } });
  expect(draft.steps[0].cwd).toBe('~');
});

test('a list of words survives being shown as one line', () => {
  const words = fc.array(fc.string({ unit: fc.constantFrom(...'a \'"$\\|*é') }), { minLength: 1 });
  fc.assert(fc.property(words, (list) => void expect(splitWords(joinWords(list))).toEqual(list)));
});

test.each(['ls | wc', 'echo "$HOME"', 'A=1 make', 'rm *.tmp'])('"%s" keeps its shell', (line) => {
  expect(splitWords(line)).toEqual(['sh', '-c', line]);
});
