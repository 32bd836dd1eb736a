import fs from 'node:fs';
import { expect, test } from 'vitest';
import { StoreFile } from '../../main/store/store-file.js';
import { sandbox } from '../support/sandbox.js';

const FULL = 2;

test('noting that Lull is still there calls for no backup, never goes back, and leaves commits durable', () => {
  const box = sandbox();
  const file = new StoreFile(box.path('lull.db'));
  file.noteSeen(2000);
  file.noteSeen(1000);
  file.backUpIfDue(true);
  expect([file.store.getMeta('lastSeen'), box.exists('lull.db.backup')]).toEqual([2000, false]);
  expect(file.store.db.get('PRAGMA synchronous')).toMatchObject({ synchronous: FULL });

  file.store.setMeta('hold', true);
  file.noteSeen(3000);
  file.close();
  fs.renameSync(box.path('lull.db.backup'), box.path('restored.db'));
  expect(new StoreFile(box.path('restored.db')).store.getMeta('hold')).toBe(true);
});
