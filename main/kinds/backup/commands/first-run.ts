import { plural } from '../../../base/units.js';
import { ask, confirm, say } from '../../../cli/ask.js';
import { api } from '../../../cli/context.js';
import type { Result } from '../../../contract/methods.js';
import { choiceLines, describeEstimate } from '../words/index.js';
import { estimateOf, largestLines } from './estimate.js';
import { following } from './following.js';

/** Before a first run, it is time to see what takes the room. */
export async function showEstimate({ id, definition }: Result<'recipes.follow'>): Promise<void> {
  if (id === null || !definition.backup) return;
  const found = await estimateOf({ job: id });
  say(describeEstimate(found), ...largestLines(found));
}

/** On a new computer the files should come back before the first backup. Gives whether they did. */
export async function restoredFirst({ id, found }: Result<'recipes.follow'>): Promise<boolean> {
  if (id === null || !found || !(await confirm('Restore from it first?', true))) return false;
  const source = { job: id };
  const { choices } = await following((token) => api().call('backups.snapshots', { source, token }));
  if (choices.length) say(...choiceLines(choices));
  const snapshot = choices.length ? (await ask('From which snapshot? Type its id: ')).trim() : undefined;
  const to = (await ask('Into which folder? [~/Restored]: ')).trim() || '~/Restored';
  const order = { source, snapshot, to, folder: process.cwd() };
  const restored = await following((token) => api().call('backups.restore', { ...order, token }));
  say(`Restored ${plural(restored.files, 'file')} into ${restored.to}`);
  if (restored.skipped) say(`${plural(restored.skipped, 'file')} existed already, and stayed`);
  return true;
}
