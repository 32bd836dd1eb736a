import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../main/base/units.js';
import { parseLoginWindow } from '../../main/platform/darwin/session.js';
import { compareLogins } from '../../main/wake/login-session.js';
import { RECHECK, wakeTime } from '../../main/wake/next-wake.js';

const NOW = Date.UTC(2030, 0, 1);
const LEAD = 8 * SECOND;

test('wakes at the deadline, and never without a reason', () => {
  expect(wakeTime({ deadline: NOW + 90 * MINUTE, recheck: false }, NOW, LEAD)).toBe(NOW + 90 * MINUTE);
  expect(wakeTime({ deadline: null, recheck: false }, NOW, LEAD, NOW + MINUTE)).toBeNull();
  expect(wakeTime({ deadline: NOW - MINUTE, recheck: false }, NOW, LEAD)).toBe(NOW + LEAD);
});

test('a recheck that is registered is not put off by each look', () => {
  const waiting = { deadline: null, recheck: true };
  const first = wakeTime(waiting, NOW, LEAD);
  expect(first).toBe(NOW + RECHECK);
  expect(wakeTime(waiting, NOW + MINUTE, LEAD, first)).toBe(first);
  expect(wakeTime(waiting, first, LEAD, first)).toBe(first + RECHECK);
});

test('whatever was registered, the new time is ahead, and no later than it has to be', () => {
  const time = fc.option(fc.integer({ min: NOW - 20 * MINUTE, max: NOW + 20 * MINUTE }));
  fc.assert(
    fc.property(time, fc.boolean(), time, (deadline, recheck, armed) => {
      const latest = Math.min(deadline ?? Infinity, recheck ? NOW + RECHECK : Infinity);
      const at = wakeTime({ deadline, recheck }, NOW, LEAD, armed);
      if (latest === Infinity) return at === null;
      return at > NOW && at <= Math.max(latest, NOW + LEAD);
    }),
  );
});

test.each([
  [undefined, ['a', ''], 'new'],
  [['a', '2'], ['a', '2'], 'same'],
  [['a', '2'], ['a', ''], 'same'],
  [['a', '2'], ['a', '7'], 'new'],
  [['a', '2'], ['b', '2'], 'new'],
  [['a', ''], ['a', '2'], 'continued'],
])('after boot and session %j, %j is a %s login', (last, now, verdict) => {
  const login = (pair) => pair && { boot: pair[0], session: pair[1] };
  expect(compareLogins(login(last), login(now))).toBe(verdict);
});

test('a macOS login is its loginwindow process', () => {
  const processes = `  512 Tue Jan  1 09:00:02 2030     /usr/sbin/cfprefsd
  170 Tue Jan  1 08:59:40 2030     /System/Library/CoreServices/loginwindow.app/Contents/MacOS/loginwindow\n`;
  expect(parseLoginWindow(processes)).toBe('170 Tue Jan  1 08:59:40 2030');
  expect(parseLoginWindow('')).toBe('');
});
