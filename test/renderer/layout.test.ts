import { expect, test } from 'vitest';
import { DAY, MINUTE } from '../../main/base/units.js';
import { layOut } from '../../renderer/job/graph-layout.js';
import { marksOf } from '../../renderer/timeline/lanes.js';

test('each node of a graph stands right of all its parents, in a cell of its own', () => {
  const cells = layOut([{ after: [1, 2, 3] }, { after: [3] }, { after: [3] }, { after: [] }]);
  expect(cells.map(({ column, row }) => [column, row])).toEqual([
    [2, 0],
    [1, 0],
    [1, 1],
    [0, 0],
  ]);
});

test('runs too close to tell apart become one mark, which never hides a failure', () => {
  const runs = Array.from({ length: 1440 }, (_, minute) => {
    const start = new Date(minute * MINUTE).toISOString();
    return { id: minute, start, end: start, result: minute === 703 ? 'failed' : 'succeeded' };
  });
  const marks = marksOf({ runs, forecast: [] }, { from: 0, to: DAY }, DAY);
  expect(marks.length).toBeLessThanOrEqual(150);
  expect(marks.reduce((sum, { count }) => sum + count, 0)).toBe(1440);
  expect(marks.filter(({ run }) => run.result === 'failed').map(({ run }) => run.id)).toEqual([703]);
});
