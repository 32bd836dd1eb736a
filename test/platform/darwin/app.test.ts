import { EventEmitter } from 'node:events';
import { expect, test, vi } from 'vitest';
import { electronNotifications } from '../../../main/desktop/notifications.js';
import { toastId } from '../../../main/notify/toast-id.js';
import { parseMountList } from '../../../main/platform/darwin/probes.js';
import { pluggedDisks } from '../../../main/platform/plugged-disks.js';
import { isPassing } from '../../../main/wake/launcher.js';

const { Notification } = vi.hoisted(() => ({
  Notification: { isSupported: vi.fn(() => true), getHistory: vi.fn() },
}));
vi.mock('electron', () => ({ Notification }));

test.each([
  ['/private/var/folders/x/T/AppTranslocation/1A2B/d/Lull.app', true],
  ['/Volumes/Lull 0.3.0-arm64/Lull.app', true],
  ['/Applications/Lull.app', false],
  ['/Volumes/Work/Applications/Lull.app', false],
])('whether an app at %s is gone after a restart: %s', (app, isGone) =>
  expect(isPassing({ files: [`${app}/Contents/MacOS/Lull`] })).toBe(isGone),
);

test("Time Machine's mounts are no disks, and a dmg or an NTFS disk is read-only", async () => {
  const mounts =
    parseMountList(`/dev/disk4s1 on /Volumes/Red (apfs, local, nodev, nosuid, journaled, noowners)
/dev/disk5s1 on /Volumes/Lull 0.3.0-arm64 (hfs, local, nodev, nosuid, read-only, noowners, quarantine, mounted by me)
com.apple.TimeMachine.2027-01-01-101500.local@/dev/disk3s5 on /Volumes/com.apple.TimeMachine.localsnapshots/x (apfs, local, read-only, journaled, nobrowse)
`);
  expect(await pluggedDisks({ mounts: async () => mounts })).toEqual([
    { place: '/Volumes/Red', label: 'Red' },
    { place: '/Volumes/Lull 0.3.0-arm64', label: 'Lull 0.3.0-arm64', isReadOnly: true },
  ]);
});

test('the app has macOS ask at its start, and a button from before a restart does what it says', async () => {
  const actions = ['remedy:restore-held', 'retry'];
  const earlier = Object.assign(new EventEmitter(), {
    id: toastId({ category: 'failure', jobId: 7, actions }),
  });
  Notification.getHistory.mockResolvedValue([earlier]);
  const clicks = [];
  electronNotifications().onEarlierClick(({ jobId }, action) => clicks.push([jobId, action]));
  expect(Notification.isSupported).toHaveBeenCalled();
  await expect.poll(() => earlier.listenerCount('action')).toBe(1);
  for (const actionIndex of [0, 1]) earlier.emit('action', { actionIndex });
  expect(clicks).toEqual([
    [7, 'default'],
    [7, 'retry'],
  ]);
});
