import { expect, onTestFinished, test, vi } from 'vitest';
import { pathsIn } from '../../main/base/paths.js';
import { DAY, HOUR, MINUTE } from '../../main/base/units.js';
import { Owner } from '../../main/host/owner.js';
import { prepare } from '../../main/wake/rearm.js';
import { sandbox } from '../support/sandbox.js';

const START = Date.parse('2027-01-04T08:00:00Z');
const YEAR = 365 * DAY;

/** Gives a function that does what one command would at that time, with Lull closed. */
function commands() {
  const box = sandbox();
  vi.stubEnv('HOME', box.home);
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
  return async (time, command) => {
    vi.setSystemTime(time);
    const owner = Owner.take(pathsIn(box.lullHome), 'command');
    try {
      return await command(owner);
    } finally {
      await owner.close();
    }
  };
}

const add = (name) => (owner) =>
  owner.api.call('jobs.add', { jobs: [{ name, command: 'true', delay: '2h' }] });

test.each([YEAR, -YEAR])(
  'a command under a clock that is wrong by %i ms leaves no job waiting',
  async (offset) => {
    const at = commands();
    await at(START, add('before'));
    await at(START + offset, add('meanwhile'));
    const { jobs } = await at(START + MINUTE, ({ api }) => api.call('jobs.list', {}));
    // How long the clock was wrong for is not known, so the minute may count for either side.
    const late = jobs.map(({ nextRunAt }) => Date.parse(nextRunAt) - START - 2 * HOUR);
    expect(late).toEqual([0, offset > 0 ? MINUTE : 0]);
  },
);

test('after a leap the OS entry keeps watching, since its own time may be a year away', async () => {
  const at = commands();
  const wake = { backend: 'cron', launcher: { files: [process.execPath] }, at: null };
  const isWatchingAfter = (name) => async (owner) => {
    await add(name)(owner);
    return (await prepare(owner, wake, true)).isWatching;
  };
  const pause = ({ api }) => api.call('jobs.pause', { all: true });
  expect(await at(START, isWatchingAfter('before'))).toBe(false);
  await at(START, pause);
  expect(await at(START + YEAR, isWatchingAfter('meanwhile'))).toBe(true);
  expect(await at(START + MINUTE, isWatchingAfter('after'))).toBe(false);
});
