import { expect, test } from 'vitest';
import { watchDisks } from '../../main/triggers/disk.js';
import { scheduler } from '../support/scheduler.js';
import { until } from '../support/until.js';

test('"disk" fires for a disk that arrives, and not for those that were there or are the system\'s', async () => {
  const places = ['/', '/media/me/Old'];
  const [fired, looks] = [[], []];
  const mounts = async () => places.map((place) => ({ place, labels: [], mayHang: false }));
  const parts = {
    platform: { probes: async () => ({ pollMs: 1, mounts }) },
    clock: { after: (_ms, look) => void looks.push(look) },
  };
  const { stop } = watchDisks('disk', { parts, fire: (input) => fired.push(input) });
  await until(() => looks.length === 1);
  places.push('/run/user/1000', '/media/me/New');
  looks[0]();
  await until(() => looks.length === 2);
  stop();
  expect(fired).toEqual([{ paths: ['/media/me/New'] }]);
});

test('"idle" fires once each time that the computer falls idle', async () => {
  const lull = await scheduler({ name: 'a', on: 'idle' }, { signals: { idle: false } });
  for (const idle of [true, true, false, true]) {
    await lull.advance('1h');
    await lull.setSignals({ idle });
  }
  await lull.advance('1h');
  expect(lull.starts('a')).toEqual(['09:00', '12:00']);
});
