import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OutputLines, parseProgress } from '../../main/workers/process/output-lines.js';

test.each([
  ['::progress 0.25', { fraction: 0.25, text: null }],
  ['::progress 40% Copying a b', { fraction: 0.4, text: 'Copying a b' }],
  ['::progress 3/4', { fraction: 0.75, text: null }],
  ['::progress 12 files so far', { fraction: null, text: '12 files so far' }],
  ['::progress 1/0', { fraction: null, text: '1/0' }],
  ['said ::progress 1', null],
])('%s', (line, progress) => {
  expect(parseProgress(line)).toEqual(progress);
});

test('the last progress line is found wherever the stream is cut', () => {
  const stream = Buffer.from(
    '::progress 10% a\r\nnoise ::progress 99%\n::progress 50% größe ☃\n\x1b[31mlast words\x1b[0m\n\n',
  );
  const check = (cuts) => {
    let latest;
    const lines = new OutputLines((progress) => (latest = progress));
    const edges = [0, ...cuts.sort((a, b) => a - b), stream.length];
    for (let n = 1; n < edges.length; n++) lines.push(stream.subarray(edges[n - 1], edges[n]));
    expect([latest, lines.lastLine]).toEqual([{ fraction: 0.5, text: 'größe ☃' }, 'last words']);
  };
  fc.assert(fc.property(fc.array(fc.nat(stream.length), { maxLength: 30 }), check), { numRuns: 1000 });
});
