import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainText, spansOf } from '../../renderer/log/ansi.js';
import { LogLines, MAX_ROW } from '../../renderer/log/log-lines.js';

function rowsOf(chunks, limits) {
  const lines = new LogLines(limits);
  for (const chunk of chunks) lines.append(chunk);
  return Array.from({ length: lines.end - lines.dropped }, (_, row) => lines.row(lines.dropped + row));
}

test('a carriage return starts the line again, unless a line break follows it', () => {
  expect(rowsOf(['10%\r20%\r', '100%\r', '\nnext\r\n\n5%\r'])).toEqual(['100%', 'next', '', '5%']);
});

test('the rows do not depend on how the text was cut into chunks', () => {
  const pieces = fc.array(fc.constantFrom('a', 'word ', '\n', '\r', '\r\n', '\x1b[31m', '\x1b[0m', 'é'), {
    maxLength: 60,
  });
  fc.assert(
    fc.property(
      pieces,
      (parts) => void expect(rowsOf([...parts.join('')])).toEqual(rowsOf([parts.join('')])),
    ),
  );
});

test('a very long line is broken up without losing a character or cutting an escape', () => {
  const rows = rowsOf([`x${'😀'.repeat(MAX_ROW)}${'\x1b[38;5;196mab\x1b[0m'.repeat(500)}`]);
  expect(rows.every((row) => row.length < MAX_ROW + 100 && row.isWellFormed())).toBe(true);
  expect(rows.map(plainText).join('')).toBe(`x${'😀'.repeat(MAX_ROW)}${'ab'.repeat(500)}`);
});

test('a colour lasts until it is reset, across lines', () => {
  const colours = rowsOf(['\x1b[1;32ma\nb\x1b[0m\nc\n']).map((row) => spansOf(row)[0].color);
  expect(colours).toEqual(['var(--ansi-green)', 'var(--ansi-green)', undefined]);
});

test('palette and true colours are read, and other escapes dropped', () => {
  const line = '\x1b]0;title\x07\x1b[2K\x1b[?25l\x1b[38;5;196ma\x1b[38;2;1;2;3mb\x1b[38;5;244mc\x1b(B\x07';
  expect(spansOf(line).map(({ text, color }) => [text, color])).toEqual([
    ['a', 'rgb(255, 0, 0)'],
    ['b', 'rgb(1, 2, 3)'],
    ['c', 'rgb(128, 128, 128)'],
  ]);
});

test('past its limit a log keeps its newest rows', () => {
  const rows = rowsOf([Array.from({ length: 500 }, (_, n) => `${n}\n`).join('')], {
    rows: 100,
    characters: Infinity,
  });
  expect(rows.length).toBeLessThanOrEqual(100);
  expect(rows.at(-1)).toBe('499');
});
