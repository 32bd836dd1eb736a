import fs from 'node:fs';
import { LullError } from '../../base/errors.js';
import { makeHome, pathsIn } from '../../base/paths.js';
import { tryLock } from '../../store/lock.js';
import { type SelfTestOrder, inProcess } from './process.js';
import { cleanUp, removeAbandoned, siteIn } from './site.js';
import { takeStep } from './step.js';

/**
 * Makes the throw-away folder, and removes it however the steps end. They have a process of their own, since Windows
 * removes no store while the process lives that has opened it.
 */
export async function keepSite(order: SelfTestOrder): Promise<void> {
  const { home, platform, tell } = order;
  const isNewHome = !fs.existsSync(home);
  await removeAbandoned(home, platform);
  const site = siteIn(home);
  makeHome(pathsIn(home));
  fs.mkdirSync(site.files, { recursive: true, mode: 0o700 });
  const unlock = tryLock(site.lock);
  if (!unlock) throw new LullError('failed', 'another is running already; try again in a minute');
  try {
    await inProcess('steps', order);
  } finally {
    tell({ doing: 'Cleaning up' });
    const cleaning = () => cleanUp(site, platform, unlock).then(() => 'all that the test made is gone');
    tell({ step: await takeStep('clean-up', home, cleaning) });
    if (isNewHome && !fs.readdirSync(home).length) fs.rmdirSync(home);
  }
}
