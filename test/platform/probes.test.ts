import fs from 'node:fs';
import { expect, test } from 'vitest';
import { parseLowPower, parseMountList } from '../../main/platform/darwin/probes.js';
import { psTable } from '../../main/platform/darwin/processes.js';
import { hasTunnel, isAtTripPoint, readMounts } from '../../main/platform/linux/probes.js';
import { startRelayed } from '../../main/platform/posix/relay.js';
import { sandbox } from '../support/sandbox.js';

test('a label leads through udev to the place of its disk', async () => {
  const box = sandbox();
  fs.mkdirSync(box.path('by-label'));
  fs.symlinkSync('/dev/null', box.path('by-label', 'My\\x20Disk'));
  const table = box.write(
    'mountinfo',
    '30 1 8:1 / /mnt/a\\040b rw shared:1 - ext4 /dev/null rw\n31 1 0:5 / /mnt/nas rw - nfs4 nas:/x rw\n',
  );
  expect(readMounts(table, box.path('by-label'))).toMatchObject([
    { place: '/mnt/a b', labels: ['My Disk'], mayHang: false },
    { place: '/mnt/nas', labels: [], mayHang: true },
  ]);
});

test('a tunnel is a VPN, and a bridge is not', async () => {
  const box = sandbox();
  box.write('net/wg0/type', '65534\n');
  box.write('net/br0/type', '1\n');
  expect([
    await hasTunnel(['br0'], box.path('net')),
    await hasTunnel(['br0', 'wg0'], box.path('net')),
  ]).toEqual([false, true]);
});

test.each([
  [70, false],
  [95, true],
])('%i degrees, past the fan but with throttling at 95, is hot: %s', async (degrees, isHot) => {
  const box = sandbox();
  const zone = {
    temp: degrees * 1000,
    trip_point_0_type: 'active',
    trip_point_0_temp: 50_000,
    trip_point_1_type: 'passive',
    trip_point_1_temp: 95_000,
  };
  for (const [name, value] of Object.entries(zone)) box.write(`thermal/thermal_zone0/${name}`, `${value}\n`);
  expect(await isAtTripPoint(box.path('thermal'))).toBe(isHot);
});

test("macOS's list of volumes, and its low-power mode", () => {
  expect(
    parseMountList(
      '/dev/disk4s1 on /Volumes/My Disk (apfs, local, nodev)\n//me@nas/x on /Volumes/x (smbfs, nodev)\n',
    ),
  ).toMatchObject([
    { place: '/Volumes/My Disk', labels: ['My Disk'], mayHang: false },
    { place: '/Volumes/x', mayHang: true },
  ]);
  expect([' lowpowermode         1\n', ' powermode            2\n'].map(parseLowPower)).toEqual([
    true,
    false,
  ]);
});

test.skipIf(process.platform === 'win32')(
  "macOS's way to list processes and to relay output works with this system's tools",
  async () => {
    expect(psTable.info(process.pid)).toMatchObject({
      parent: process.ppid,
      alive: true,
      name: expect.stringMatching(/node/),
    });
    const options = { cwd: '/', env: {}, hasInput: false, hasChannel: false, isRelayed: true };
    const child = await startRelayed(
      { file: '/bin/sh', args: ['-c', 'echo out; echo err >&2; exit 3'] },
      options,
    );
    const printed = await Promise.all(
      [child.stdout, child.stderr].map(async (stream) => (await stream.toArray()).join('')),
    );
    expect([printed, (await child.exited).code]).toEqual([['out\n', 'err\n'], 3]);
  },
);
