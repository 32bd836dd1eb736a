import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../main/base/text-file.js';
import { formatDuration, parseDuration } from '../../main/base/units.js';
import { formatJobFile, parseJobFile, readJobFile } from '../../main/jobs/job-file.js';
import { parseJob } from '../../main/jobs/parse.js';
import { parseAt } from '../../main/time/date-words.js';
import { sandbox } from '../support/sandbox.js';

const parse = (text) => parseJobFile(text, 'jobs.yaml', '/base').jobs;
const one = (keys) =>
  parse(
    `jobs:\n  - name: a\n${keys
      .split('\n')
      .map((line) => `    ${line}`)
      .join('\n')}\n`,
  )[0];
const command = (keys) => one(`command: x\n${keys}`);

describe('what people type', () => {
  test.each([
    ['every: 90s', { every: '1m30s' }],
    ['Every: 1H 30 Minutes', { every: '1h30m' }],
    ['EVERY: 2 days\nflex: 0', { every: '2d', flex: '0s' }],
    ['delay: 1.5h', { delay: '1h30m' }],
    ['at: 9:00', { at: '09:00' }],
    ['at: 9am', { at: '09:00' }],
    ['at: 12:30 AM', { at: '00:30' }],
    ['at: 9.30', { at: '09:30' }],
    ['at: 2027-01-04 09:00', { at: '2027-01-04T09:00:00' }],
    ['at: 2027/1/4 9pm', { at: '2027-01-04T21:00:00' }],
    ['at: 2027-01-04', { at: '2027-01-04T00:00:00' }],
    ['at: 2027-01-04T09:00:00.250+01:00', { at: '2027-01-04T08:00:00.250Z' }],
    ['at: "22:00"\ndays: [Mon, thursday]', { cron: '0 22 * * 1,4' }],
    [
      'Needs: { Power: AC, Network: Not Roaming, battery: 30%, storage: 2 gb }',
      { needs: { power: 'ac', network: 'not-roaming', battery: 30, storage: '2GB' } },
    ],
    [
      'needs: { battery: true, storage: True, wifi: 1234 }',
      { needs: { battery: 15, storage: '500MiB', wifi: ['1234'] } },
    ],
    ['when_lost: Finish\nlong-running: yes', { whenLost: 'finish', longRunning: true }],
    ['retry: 3', { retry: { times: 3 } }],
    ['retry: false\ntags:', {}],
    ['cwd: null\ninput: { at: }', { input: { at: null } }],
    ['on: LOGIN', { on: ['login'] }],
    [
      'env: { V: 1.10, N: 007, On: true, input: 1.0 }',
      { env: { V: '1.10', N: '007', On: 'true', input: '1.0' } },
    ],
    ['input: { Price: 1.10, none: ~ }', { input: { Price: 1.1, none: null } }],
    ['cwd: ~', { cwd: '~' }],
    ['cwd: C:\\new\\table', { cwd: 'C:\\new\\table' }],
    ['cwd: "C:\\\\new"', { cwd: 'C:\\new' }],
    [
      'cwd: sub/\non: { files: ["*.md", "!old"] }',
      { cwd: '/base/sub', on: [{ files: ['/base/sub/*.md', '!/base/sub/old'] }] },
    ],
  ])('%s', (keys, expected) => {
    expect(command(keys)).toEqual({ name: 'a', command: 'x', ...expected });
  });

  test('shorthands, relative paths, and steps as a map', () => {
    expect(
      one('steps:\n  get: { http: "https://example.org" }\n  use: { script: ./use.ts, after: get }').steps,
    ).toEqual([
      { name: 'get', http: { url: 'https://example.org' } },
      { name: 'use', script: '/base/use.ts', after: ['get'] },
    ]);
  });

  test('anchors under x- keys can be merged into jobs', () => {
    expect(parse('x-base: &base { every: 1h }\njobs:\n  - { <<: *base, name: a, command: x }')).toEqual([
      { name: 'a', command: 'x', every: '1h' },
    ]);
  });
});

describe('what is refused', () => {
  test.each([
    ['evry: 1h', 'jobs.yaml, line 4: job "a": evry: unknown key; did you mean "every"?'],
    ['needs:\n  powr: ac', 'line 5: job "a": needs.powr: unknown key; did you mean "power"?'],
    ['every: 15', 'line 4: job "a": every: "15" needs a unit, such as 15s, 15m or 15h'],
    ['every: 1 moon', 'every: "1 moon" is not a duration'],
    ['every: -1h', 'is not a duration'],
    ['every: 500ms', 'every: must be at least 1s'],
    ['every: 1h\nflex: 2h', 'line 5: job "a": flex: must not be longer than every (1h)'],
    ['every: 1h\nEvery: 2h', 'Every: is given twice'],
    ['every: 1h\nevery: 2h', 'line 5: the key "every" is given twice'],
    ['every: 1h\ncron: "@daily"', 'every: cannot go with "cron"'],
    ['cron: 0 25 * * *', 'cron: "25" is not a valid hour'],
    ['cron: "@daily"\ntimezone: Mars/Base', 'is not a time zone'],
    ['at: 01/02/2027', 'could be day or month first'],
    ['at: 2027-02-30 09:00', 'there is no date'],
    ['at:', 'line 4: at: has no value, which could mean'],
    ['tags: a\nCron: # later', 'line 5: Cron: has no value'],
    ['at: 9', 'write 09:00 or 21:00'],
    ['script: x.ts', 'script: cannot go with "command"'],
    [
      'needs: { network: fast }',
      'needs.network: must be one of any, unmetered, metered, not-roaming, not "fast"',
    ],
    ['needs: { battery: 150 }', 'needs.battery: must be a whole number from 0 to 100'],
    ['needs: { storage: 500 }', 'needs.storage: "500" is not a size'],
    ['needs: { host: nas }', 'must be a host and a port'],
    ['retry: { tims: 1 }', 'retry.tims: unknown key; did you mean "times"?'],
    ['on: lunch', 'on: must be one of login, resume, ac, online'],
    ['on: { websocket: "http://x" }', 'on.websocket: must be a URL that begins with ws://'],
    ['cwd: "C:\\Users\\me"', 'line 4: a backslash in double quotes is an escape'],
    ['cwd: "C:\\new\\table"', 'line 4: a backslash in double quotes is an escape'],
    ['input: .inf', 'input: must be JSON'],
    ['keep: 5', 'needs a unit'],
  ])('%s', (keys, message) => {
    expect(() => command(keys)).toThrow(message);
  });

  test.each([
    ['', 'a job file begins with "jobs:"'],
    ['job: []', 'line 1: job: unknown key; did you mean "jobs"?'],
    ['jobs:\n  - command: x', 'line 2: job 1: name: is missing'],
    ['jobs:\n  - name: a', 'command: is missing; give one of'],
    [`jobs:\n  - { name: ${'x'.repeat(101)}, command: x }`, 'at most 100 characters'],
    [
      'jobs:\n  - { name: a, command: x }\n  - { name: a, command: y }',
      'line 3: job "a": name: is used twice',
    ],
    ['jobs:\n  - { name: a, watch: "file:///etc/passwd" }', 'watch: must be a URL that begins with http://'],
    [
      'jobs:\n  - name: a\n    steps: { x: { command: x, after: y }, y: { command: x, after: x } }',
      'cycle: x → y → x',
    ],
    ['jobs:\n\t- name: a', 'line 2: Tabs'],
    ['```yaml\njobs:\n  - name: a\n```', 'line 1: remove the ``` lines'],
    ['jobs:\n  - name:\u00a0a\n    command: x', 'line 2: this line has a no-break space'],
    ['jobs: []\n---\njobs: []', 'one YAML document'],
  ])('the file %j', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  test('100 characters count as people count them', () => {
    expect(parseJob({ name: '😀'.repeat(100), command: 'x' }).name).toHaveLength(200);
  });
});

describe('limits', () => {
  const laughs = Array.from({ length: 12 }, (_, n) => `x-${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join(
    '\n',
  );

  test.each([
    ['aliases that multiply', `x-0: &a0 [x]\n${laughs}\njobs: []`, 'aliases'],
    [
      'merges that multiply',
      `x-0: &a0 {a: 1}\n${laughs.replace(/\[.*\]/g, (list) => `{<<: ${list}}`)}\njobs: []`,
      'aliases',
    ],
    ['an alias of itself', 'jobs: &a [*a]', /alias|nested/],
    ['too many aliases', `x-a: &a 1\nx-b: [${'*a,'.repeat(10_001)}]\njobs: []`, 'more than 10000 aliases'],
    ['deep brackets', `jobs: ${'['.repeat(1_000_000)}`, 'nested more than 80 deep'],
    ['deep dashes', `jobs:\n  ${'- '.repeat(500_000)}x`, 'nested more than 80 deep'],
    ['too many jobs', JSON.stringify({ jobs: Array(100_001).fill(0) }), 'at most 100000 jobs'],
  ])('%s', (_case, text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  test('a file that is too large, endless, missing or a folder', async () => {
    const box = sandbox();
    await expect(readJobFile('/dev/zero')).rejects.toThrow('larger than 16 MB');
    await expect(readJobFile(box.path('none.yaml'))).rejects.toThrow('there is no such file');
    await expect(readJobFile(box.home)).rejects.toThrow('it is a folder');
  });
});

describe('as people save it', () => {
  const clean = 'jobs:\n  - name: Café “€”\n    command: |\n      echo one\n      echo two\n    every: 1h\n';
  const read = async (bytes) => parse(await decodeText(bytes, 'jobs.yaml'));

  test.each([
    ['with a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['with CRLF', Buffer.from(clean.replaceAll('\n', '\r\n'))],
    ['with CR', Buffer.from(clean.replaceAll('\n', '\r'))],
    [
      'with blank lines and no final newline',
      Buffer.from(`\n\n${clean.replace('jobs:', 'jobs:  \n\n').trimEnd()}`),
    ],
    ['as UTF-16LE with a mark', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['as UTF-16BE with a mark', Buffer.from(`\ufeff${clean}`, 'utf16le').swap16()],
    ['with markup that names another charset', Buffer.from(`# <meta charset="koi8-r">\n${clean}`)],
    ['with a replacement character of its own', Buffer.from(`# \ufffd\n${clean}`)],
  ])('%s', async (_case, bytes) => {
    expect(await read(bytes)).toEqual([{ name: 'Café “€”', command: 'echo one\necho two\n', every: '1h' }]);
  });

  const unmarked = 'jobs.yaml is not text, or is UTF-16 without a byte-order mark; save it as UTF-8';
  test.each([
    ['UTF-16LE without a mark', Buffer.from(clean, 'utf16le'), unmarked],
    ['UTF-16BE without a mark', Buffer.from('jobs: []', 'utf16le').swap16(), unmarked],
    [
      'Windows-1252',
      Buffer.from('jobs:\n  - name: Café', 'latin1'),
      'jobs.yaml, line 2: not valid UTF-8; save the file as UTF-8',
    ],
    [
      'two encodings in one file',
      Buffer.concat([Buffer.from(clean), Buffer.from('# é\n', 'latin1')]),
      'line 7: not valid UTF-8',
    ],
  ])('%s is refused with its cause', (_case, bytes, message) => expect(read(bytes)).rejects.toThrow(message));

  test('an XML file is read in the encoding that it declares', async () => {
    const xml = '<?xml version="1.0" encoding="ISO-8859-1"?><opml title="Grün"/>';
    expect(await decodeText(Buffer.from(xml, 'latin1'), 'feeds.opml', { isXml: true })).toBe(xml);
  });

  test('any bytes are read or refused', () =>
    fc.assert(
      fc.asyncProperty(fc.uint8Array(), async (bytes) => {
        await decodeText(Buffer.from(bytes), 'f').catch((error) => expect(error.code).toBe('bad-input'));
      }),
    ));
});

describe('fuzzing', () => {
  const refusesOrReads = (read) => (input) => {
    try {
      read(input);
    } catch (error) {
      expect(error).toMatchObject({ name: 'LullError', code: 'bad-input' });
    }
  };
  const soup = (...words) =>
    fc.array(fc.constantFrom(...words), { maxLength: 14 }).map((parts) => parts.join(''));
  const keys =
    'command script http watch download upload remind steps at days every flex cron on needs retry after env input keep url files name __proto__'.split(
      ' ',
    );

  test.each([
    [
      'durations',
      parseDuration,
      soup('1', '0', '.', '99999', 'h', 'm', 's', ' ', 'days', '-', ',', 'and ', 'e'),
    ],
    [
      'times',
      parseAt,
      soup('2027', '-', '01', '31', '9', ':', '00', ' ', 'T', 'Z', '+', 'pm', '.', '/', '99'),
    ],
    [
      'cron lines',
      (cron) => parseJob({ name: 'a', command: 'x', cron }),
      soup('* ', '* * ', '*', '/', '-', ',', '0', '7', '31', 'sun', 'feb', ' ', '@'),
    ],
    [
      'YAML',
      parse,
      soup(
        'jobs:',
        '\n',
        '  ',
        '- ',
        'name: a',
        'command: x',
        '[',
        ']',
        '{',
        '}',
        ': ',
        '&a ',
        '*a',
        '<<: ',
        '"',
        '\\',
        '|',
        '!!set ',
        '!!binary ',
        '? ',
        '#',
        '~',
        '---',
      ),
    ],
    [
      'entries',
      (entry) => parseJob({ name: 'a', ...entry }, { folder: '/base' }),
      fc.dictionary(
        fc.constantFrom(...keys),
        fc.oneof(
          fc.jsonValue({ maxDepth: 2 }),
          fc.dictionary(fc.constantFrom(...keys), fc.jsonValue({ maxDepth: 1 })),
        ),
        { maxKeys: 3 },
      ),
    ],
  ])('%s are read, or refused with a message', (_what, read, inputs) => {
    fc.assert(fc.property(inputs, refusesOrReads(read)), {
      numRuns: 3000,
      seed: Number(process.env.LULL_SEED ?? 4),
    });
  });

  test('a duration reads back as it was written', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 3e12 }), (ms) => parseDuration(formatDuration(ms)) === ms),
    );
  });

  test('any text survives an export and an apply', () => {
    const text = fc
      .oneof(
        fc.string({ unit: 'binary' }),
        soup('C:', '\\', 'new', '\n', '\t', '"', "'", ' ', '#', ': ', '007', 'true', '~', '\x1b', '\r', '<<'),
      )
      .filter((value) => value.trim() && !value.includes('\0'));
    const check = async (name, value, input) => {
      // A drive letter before a control character is refused, as a Windows path with a lost backslash.
      fc.pre(!/[c-z]:\p{Cc}/iu.test(`${name} ${value}`));
      const job = parseJob({ name, command: value, env: { V: value }, input: { input } });
      expect(parseJobFile(await decodeText(Buffer.from(formatJobFile([job])), 'f'), 'f').jobs).toEqual([job]);
    };
    return fc.assert(fc.asyncProperty(text, text, fc.jsonValue({ maxDepth: 2 }), check), {
      numRuns: 2000,
      seed: Number(process.env.LULL_SEED ?? 4),
    });
  });
});
