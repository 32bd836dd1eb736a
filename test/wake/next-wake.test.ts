import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MINUTE, SECOND } from '../../main/base/units.js';
import { parseLoginWindow } from '../../main/platform/darwin/session.js';
import { RECHECK, REPEATS } from '../../main/platform/entries.js';
import { compareLogins } from '../../main/wake/login-session.js';
import { CALM, aheadOfRunning, whileClosed, whileRunning } from '../../main/wake/next-wake.js';

const NOW = Date.UTC(2030, 0, 1);
const UNARMED = { at: null, isWatching: false };

test('with Lull closed, it wakes at the deadline, watches while a job waits, and never fires without a reason', () => {
  const at = NOW + 90 * MINUTE;
  expect(whileClosed({ deadline: at, recheck: false }, NOW)).toEqual({ at, isWatching: false });
  expect(whileClosed({ deadline: at, recheck: true }, NOW)).toEqual({ at, isWatching: true });
  expect(whileClosed({ deadline: null, recheck: false }, NOW, NOW + MINUTE)).toEqual(UNARMED);
  expect(whileClosed({ deadline: NOW - MINUTE, recheck: false }, NOW).at).toBe(NOW + 5 * SECOND);
});

const time = fc.option(fc.integer({ min: NOW - 60 * MINUTE, max: NOW + 60 * MINUTE }));

test('whatever was registered, the new time is ahead, and neither early nor late', () => {
  fc.assert(
    fc.property(time, time, (deadline, armed) => {
      const { at } = whileClosed({ deadline, recheck: false }, NOW, armed);
      return deadline === null
        ? at === null
        : at > NOW && at >= deadline && at <= Math.max(deadline, NOW + 5 * SECOND);
    }),
  );
});

test('should a running scheduler die, the entry fires within one recheck of what is due', () => {
  const armed = fc.record({ at: time, isWatching: fc.boolean() });
  fc.assert(
    fc.property(time, fc.boolean(), armed, fc.boolean(), (deadline, recheck, before, isCalm) => {
      const { at, isWatching } = whileRunning({ deadline, recheck }, NOW, before, isCalm);
      const due = Math.max(NOW, recheck ? NOW : (deadline ?? Infinity));
      const firings = at === null ? [] : [0, ...REPEATS].map((late) => at + late);
      return (
        isWatching || due === Infinity || firings.some((firing) => firing > NOW && firing <= due + RECHECK)
      );
    }),
  );
});

test.each([1, 7, 20, 31, 45, 61, 360])(
  'a job every %i minutes changes the entry at most 4 times in any hour',
  (minutes) => {
    for (const policy of [whileRunning, aheadOfRunning]) {
      let armed = UNARMED;
      const changes = [];
      for (let now = NOW; now < NOW + 24 * 60 * MINUTE; now += 10 * SECOND) {
        const sinceRun = (now - NOW) % (minutes * MINUTE);
        const outlook = { deadline: now - sinceRun + minutes * MINUTE, recheck: sinceRun < 20 * SECOND };
        const next = policy(outlook, now, armed, now - (changes.at(-1) ?? 0) >= CALM);
        if (next.at !== armed.at || next.isWatching !== armed.isWatching) changes.push(now);
        armed = next;
        if (policy === aheadOfRunning) expect(armed.at).toBeGreaterThan(now);
      }
      const inHourFrom = (start) =>
        changes.filter((other) => other >= start && other < start + 60 * MINUTE).length;
      expect([policy.name, Math.max(...changes.map(inHourFrom))]).toEqual([
        policy.name,
        expect.toSatisfy((most) => most <= 4),
      ]);
    }
  },
);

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
