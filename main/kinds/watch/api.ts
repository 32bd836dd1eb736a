import type { Handlers } from '../../api/handler.js';
import { isObject } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { SECOND, describeDuration } from '../../base/units.js';
import { describeWarnings } from '../../catalog/problems.js';
import { detachedTask } from '../../engine/index.js';
import { parseJob } from '../../jobs/parse.js';
import { createWorkers } from '../../workers/index.js';
import { oneLine } from '../../workers/network/text.js';

/** Someone is waiting for it. */
const TIMEOUT = 20 * SECOND;
const SHOWN_LINES = 12;
const SHOWN_LENGTH = 200;

interface SampleParts {
  quitting: AbortSignal;
  outside(): Promise<Parameters<typeof createWorkers>[1]>;
}

export const handlers: Handlers<'watch', SampleParts> = {
  // The real worker does it, in a subprocess, so that the sample is what the job will see.
  async 'watch.sample'(parts, { job }) {
    const { name, watch } = parseJob(job);
    if (!watch?.changes) throw badInput('only a watcher of changes has a sample');
    const workers = createWorkers({ writer: () => ({ write: () => undefined }) }, await parts.outside());
    const signal = AbortSignal.timeout(TIMEOUT);
    const task = detachedTask(name, { watch }, AbortSignal.any([signal, parts.quitting]));
    const { output, message, warnings } = await workers.run(task);
    const lines =
      isObject(output) && typeof output.text === 'string' && output.text ? output.text.split('\n') : [];
    const fault = signal.aborted
      ? `it was not read within ${describeDuration(TIMEOUT)}`
      : (message ?? describeWarnings(warnings));
    return {
      lines: lines.slice(0, SHOWN_LINES).map((line) => oneLine(line, SHOWN_LENGTH)),
      total: lines.length,
      fault: lines.length ? null : (fault ?? 'it has no text'),
    };
  },
};
