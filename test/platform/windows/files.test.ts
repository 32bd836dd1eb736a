import path from 'node:path';
import { expect, test } from 'vitest';
import { windowsFileCalls } from '../../../main/platform/windows/files.js';
import { followDrive } from '../../../main/signals/drives.js';
import { sandbox } from '../../support/sandbox.js';

const LOCAL = 'C:\\Users\\me\\AppData\\Local';

test.each([
  ['C:\\Users\\me\\NTUSER.DAT', true],
  ['C:\\Users\\me\\ntuser.dat.LOG1', true],
  ['C:\\Users\\me\\NTUSER.DAT{77a2c7ed-26f0-11e5-80da-e41d2d741090}.TM.blf', true],
  [`${LOCAL}\\Microsoft\\Windows\\UsrClass.dat`, true],
  [`${LOCAL}\\Packages\\Microsoft.Windows.Photos_8wekyb3d8bbwe\\Settings`, true],
  [`${LOCAL}\\Packages\\Microsoft.SkypeApp_kzf8qxf38zg5c\\SystemAppData\\Helium`, true],
  ['D:\\System Volume Information', true],
  [`${LOCAL}\\Packages\\Microsoft.MicrosoftStickyNotes_8wekyb3d8bbwe\\LocalState`, false],
  [`${LOCAL}\\Microsoft\\Windows\\Fonts`, false],
  ['C:\\Users\\me\\Documents\\LOCK', false],
  ['C:\\Users\\me\\Documents\\ntuser.dat explained.txt', false],
])("whether %s is Windows' own: %s", (file, isOwn) =>
  expect(windowsFileCalls().isSystemFile(file)).toBe(isOwn),
);

test.each([
  ['"My Pictures", which is hidden and of the system', 0x2416, true],
  ["a user's junction", 0x410, false],
  ['one that has gone', 0xffffffff, false],
])("whether %s is Windows' own link", (_name, attributes, isOwn) =>
  expect(windowsFileCalls(() => attributes).isSystemLink('x')).toBe(isOwn),
);

test('a folder follows its disk to another letter, and no stranger is taken for it', () => {
  const home = path.dirname(sandbox().write('state/x', ''));
  const [red, bare] = [
    { labels: ['Red'], serial: '3c4d' },
    { labels: [], serial: '1a2b' },
  ];
  const follow = (folder, drives) =>
    followDrive(
      folder,
      Object.entries(drives).map(([letter, disk]) => ({ place: `${letter}:\\`, ...disk })),
      home,
    );
  expect([follow('X:\\restic', { X: red }), follow('X:\\copy', { X: bare })]).toEqual([
    'X:\\restic',
    'X:\\copy',
  ]);
  expect(follow('X:\\restic', { X: bare })).toBeUndefined();
  expect([follow('X:\\restic', { X: bare, Y: red }), follow('X:\\copy', { Y: bare })]).toEqual([
    'Y:\\restic',
    'Y:\\copy',
  ]);
  expect(follow('X:\\restic', { Y: { ...red, serial: '5e6f' } })).toBeUndefined();
  expect(follow('X:\\restic', { X: { ...red, labels: ['Twin'] } })).toBeUndefined();
  expect(follow('C:\\Users', {})).toBe('C:\\Users');
});
