import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Logs } from '../../main/store/logs.js';
import { sandbox } from '../support/sandbox.js';

function readAll(logs, runId, limit) {
  let [text, offset] = ['', 0];
  for (let chunk; offset < (chunk = logs.read(runId, offset, limit)).size; offset = chunk.next)
    text += chunk.text;
  return text;
}

test('reads back what was written, whatever the chunks, without cutting a character', () => {
  const logs = new Logs(sandbox().path('logs'), undefined, 50);
  let runId = 0;
  const check = (pieces, limit) => {
    const writer = logs.writer(++runId);
    for (const piece of pieces) writer.write(piece);
    logs.close(runId);
    expect(readAll(logs, runId, limit)).toBe(pieces.join(''));
  };
  fc.assert(
    fc.property(
      fc.array(fc.string({ unit: 'binary', maxLength: 6 }), { maxLength: 6 }),
      fc.integer({ min: 4, max: 40 }),
      check,
    ),
    { numRuns: 300 },
  );
});

test('keeps the first segment and the last two, and says what lies between', () => {
  const folder = sandbox().path('logs');
  const logs = new Logs(folder, undefined, 10);
  logs.writer(1).write(
    [...'abcdef']
      .map((letter) => letter.repeat(10))
      .join('')
      .slice(0, 55),
  );
  logs.close(1);
  expect(readAll(logs, 1, 100)).toBe('aaaaaaaaaa\n[30 B of output left out]\neeeeeeeeeefffff');
  expect(logs.read(1, -7, 100)).toEqual({ text: 'eefffff', offset: 48, next: 55, size: 55 });
  logs.remove([1]);
  expect(fs.readdirSync(folder)).toEqual([]);
});
