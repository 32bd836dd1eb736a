import { expect, test } from 'vitest';
import { growingPause } from '../../main/base/backoff.js';

test('a pause doubles up to its limit, however many tries there have been', () => {
  const pauses = [0, 1, 2, 3, 5000].map((tries) => growingPause({ first: 5, longest: 30 }, tries));
  expect(pauses).toEqual([5, 10, 20, 30, 30]);
  expect(growingPause({ first: 0, longest: 30 }, 5000)).toBe(0);
});
