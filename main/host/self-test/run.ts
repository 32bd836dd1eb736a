import { LullError } from '../../base/errors.js';
import { Owner } from '../owner.js';
import { startScheduler } from '../scheduler.js';
import { FILE_STEPS } from './files.js';
import { JOB_STEPS } from './jobs.js';
import type { SelfTestOrder } from './process.js';
import { SIGNAL_STEPS } from './signals.js';
import { siteIn } from './site.js';
import { takeStep } from './step.js';
import { armWakeUp, awaitWakeUp } from './wake-up.js';

const STEPS = { ...JOB_STEPS, ...SIGNAL_STEPS, ...FILE_STEPS };

/** Takes each step but the clean-up and the notification. */
export async function runSteps({ home, platform, signal, tell }: SelfTestOrder): Promise<void> {
  const site = siteIn(home);
  const scene = { site, platform, signal };

  async function take(
    name: string,
    perform: () => Promise<string>,
    doing = `Trying: ${name}`,
  ): Promise<void> {
    if (signal.aborted) return;
    tell({ doing });
    const step = await takeStep(name, home, perform);
    if (!signal.aborted) tell({ step });
  }

  // First, so that the other steps fill the wait.
  const arming = armWakeUp(scene, home);
  const scheduler = await arming.catch(() => 'the OS');
  const owner = Owner.take(site.running, 'serve', undefined, platform);
  if (!owner) throw new LullError('failed', `another Lull has ${site.running.home}`);
  // That ends a backup or a restore that is under way.
  signal.addEventListener('abort', () => void owner.close());
  try {
    if (!signal.aborted) await startScheduler(owner);
    for (const [name, step] of Object.entries(STEPS))
      await take(name, () => step({ ...scene, api: owner.api }));
  } finally {
    await owner.close();
  }
  const waiting = `Waiting for ${scheduler} to wake Lull, which can take a minute`;
  await take('wake-up', async () => awaitWakeUp(scene, await arming), waiting);
}
