import fc from 'fast-check';
import picomatch from 'picomatch';
import { expect, test } from 'vitest';
import { picomatchPattern } from '../../main/base/glob.js';

const matches = (glob: string, name: string) => picomatch(picomatchPattern(glob), { dot: true })(name);

test.each([
  ['Photos (old)', 'Photos (old)', 'Photos old'],
  ['* (1).pdf', 'bill (1).pdf', 'bill 1.pdf'],
  ['*(1).pdf', 'bill(1).pdf', '11.pdf'],
  ['a|b*', 'a|b.txt', 'a'],
  ['[!a].tmp', 'b.tmp', 'a.tmp'],
  ['[^a].tmp', 'b.tmp', 'a.tmp'],
  ['[a-c]+', 'b+', 'bb'],
  ['[[:digit:]]*', '1st', 'first'],
  ['[(]*', '(a', 'a'],
  ['!draft*', '!draft 2', 'final'],
  ['"quoted" *', '"quoted" a', 'quoted a'],
  ['*.{jpg,png}', 'a.png', 'a.gif'],
  ['{a (1),b}.txt', 'a (1).txt', 'a 1.txt'],
  ['scan{1..3}', 'scan2', 'scan4'],
  ['a{2}*', 'a{2}', 'aa'],
  ['a\\*', 'a*', 'ab'],
  ['a\\(*', 'a(b', 'ab'],
  ['**/$$ (x)/*', 'a/b/$$ (x)/c', 'a/b/$$ x/c'],
])('%s matches %s and not %s', (glob, wanted, other) => {
  expect([matches(glob, wanted), matches(glob, other)]).toEqual([true, false]);
});

test('text around a wildcard matches only itself', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab1 ()|+@!^$"\'}],-#&=~'), minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(text, text, fc.constantFrom('*', '?', '[xy]', '[!a]'), (before, after, wildcard) => {
      const glob = before + wildcard + after;
      expect(matches(glob, `${before}x${after}`)).toBe(true);
      expect(matches(glob, `${before.slice(1)}x${after}`)).toBe(false);
      expect(matches(glob, `${before}x${after.slice(1)}`)).toBe(false);
    }),
    { numRuns: 3000 },
  );
});
