import type { SelfTestProgress } from '../contract/self-test.js';
import { describeSystem, selfTest } from '../host/self-test/start.js';
import { stepLine, tallyOf } from '../words/self-test.js';
import { type JsonOption, print, respond } from './output.js';

const CLEAR_LINE = '\r\x1b[K';

export async function runSelfTest(options: JsonOption): Promise<void> {
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
  const show = (doing: string) => process.stderr.isTTY && process.stderr.write(CLEAR_LINE + doing);
  function onProgress(progress: SelfTestProgress): void {
    show('doing' in progress ? `${progress.doing}…` : '');
    if ('step' in progress && !options.json) print(stepLine(progress.step));
  }
  if (!options.json) print(describeSystem());
  const report = await selfTest({ signal: stopping.signal, onProgress });
  respond(options, report, ({ steps }) => [tallyOf(steps)]);
  if (report.steps.some(({ result }) => result === 'failed')) process.exitCode = 1;
}
