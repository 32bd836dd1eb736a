import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Redactor } from '../../main/secrets/redactor.js';
import { fillUrl } from '../../main/secrets/references.js';

function hiding(...secrets) {
  const redactor = new Redactor();
  for (const secret of secrets) redactor.hide(secret);
  const written = [];
  return {
    redactor,
    log: redactor.writer({ write: (chunk) => written.push(chunk) }),
    bytes: () => Buffer.concat(written),
  };
}

test('however a log is cut into chunks, it reads the same and holds no secret', () => {
  const text = (minLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b', 'ü'), minLength, maxLength: minLength ? 4 : 40 });
  fc.assert(
    fc.property(
      fc.array(text(1), { minLength: 1, maxLength: 3 }),
      text(0),
      fc.infiniteStream(fc.integer({ min: 1, max: 5 })),
      (secrets, printed, sizes) => {
        const { redactor, log, bytes } = hiding(...secrets);
        for (let rest = Buffer.from(printed), size; rest.length; rest = rest.subarray(size))
          log.write(rest.subarray(0, (size = sizes.next().value)));
        log.end();
        expect(String(bytes())).toBe(redactor.text(printed));
        for (const secret of secrets) expect(String(bytes())).not.toContain(secret);
      },
    ),
    { numRuns: 2000 },
  );
});

test('other output passes at once, byte for byte', () => {
  const { log, bytes } = hiding('hunter2');
  log.write(Buffer.from([0xff, 0xfe, 0x0a]));
  log.write('hunt');
  expect([...bytes()]).toEqual([0xff, 0xfe, 0x0a]);
  log.write('ing');
  expect(String(bytes().subarray(3))).toBe('hunting');
});

test("a secret is hidden although the other stream's output comes between its halves", () => {
  const { log, bytes } = hiding('hunter2');
  log.write('key: hun', 'stdout');
  log.write('warning\n', 'stderr');
  log.write('ter2\n', 'stdout');
  expect(String(bytes())).toBe('key: warning\n[secret]\n');
});

test('hides encoded spellings, single lines, keys and numbers', () => {
  const secret = 'p@ss "word"/1';
  const { redactor } = hiding(secret, 'first line\nsecond line', '4711');
  const spellings = [
    encodeURIComponent(secret),
    JSON.stringify(secret).slice(1, -1),
    btoa(secret).replace(/=+$/, ''),
    'second line',
  ];
  expect(spellings.map((text) => redactor.text(text))).toEqual(spellings.map(() => '[secret]'));
  expect(redactor.data({ [secret]: [4711, 1, null] })).toEqual({ '[secret]': ['[secret]', 1, null] });
});

test('a secret cannot change the shape of a URL', () =>
  fc.assert(
    fc.property(fc.string(), (value) => {
      const url = new URL(
        fillUrl('https://me:${secret:A}@site.test/in/x${secret:A}?key=${secret:A}', new Map([['A', value]])),
      );
      expect([url.host, url.hash, decodeURIComponent(url.password), [...url.searchParams]]).toEqual([
        'site.test',
        '',
        value,
        [['key', value]],
      ]);
    }),
  ));
