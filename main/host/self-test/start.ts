import os from 'node:os';
import { LullError } from '../../base/errors.js';
import { VERSION } from '../../base/version.js';
import type { NotificationBackend } from '../../contract/notices.js';
import type { SelfTestProgress, SelfTestReport, SelfTestStep } from '../../contract/self-test.js';
import { currentPlatform } from '../../platform/current.js';
import { resolvePaths } from '../home.js';
import { inProcess } from './process.js';
import { Skipped, takeStep } from './step.js';

export interface SelfTestOptions {
  signal: AbortSignal;
  onProgress: (progress: SelfTestProgress) => void;
  /** Electron's, where the app runs the test. */
  notifications?: NotificationBackend;
}

export function describeSystem(): string {
  const { electron, node } = process.versions;
  const { XDG_CURRENT_DESKTOP: desktop, XDG_SESSION_TYPE: session } = process.env;
  const system = `${currentPlatform.name} ${os.release()} ${process.arch}`;
  const runtime = electron ? `Electron ${electron}` : `Node ${node}`;
  return [`Lull ${VERSION}`, runtime, system, desktop, session].filter(Boolean).join(', ');
}

async function notify(body: string, native: NotificationBackend | undefined): Promise<string> {
  const screen = await currentPlatform.screen();
  const { status, detail } = await screen.checkNotifications();
  if (status !== 'ok') throw new Skipped('no desktop is there to show one');
  const backend = screen.notifications(native);
  const notice = { key: 'self-test', category: 'news', title: "Lull's self-test has ended", body } as const;
  await backend
    .show({ ...notice, actions: [], urgency: 'normal', sound: false, sender: 'run-due' }, () => undefined)
    .finally(() => backend.close());
  return `sent; ${detail}`;
}

/** Settles once all that the test has made is gone again. */
export async function selfTest({
  signal,
  onProgress,
  notifications,
}: SelfTestOptions): Promise<SelfTestReport> {
  const { home } = resolvePaths();
  const steps: SelfTestStep[] = [];
  function tell(progress: SelfTestProgress): void {
    if ('step' in progress) steps.push(progress.step);
    onProgress(progress);
  }
  const whole = await takeStep('self-test', home, () =>
    inProcess('keeper', { home, platform: currentPlatform, signal, tell }).then(() => ''),
  );
  // What has ended it belongs in the report too.
  if (whole.result === 'failed') tell({ step: whole });
  if (signal.aborted) throw new LullError('failed', `the self-test was stopped; ${steps.at(-1)?.message}`);
  const hasFailed = steps.some(({ result }) => result === 'failed');
  if (whole.result === 'passed')
    tell({
      step: await takeStep('notification', home, () =>
        notify(hasFailed ? 'A step has failed.' : 'No step has failed.', notifications),
      ),
    });
  return { system: describeSystem(), steps };
}
