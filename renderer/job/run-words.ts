import { describeDuration } from '../../main/base/units.js';
import { ALL_NEEDS, type NeedKey } from '../../main/catalog/needs/index.js';
import type { RunView } from '../../main/contract/views.js';
import type { StopReason } from '../../main/engine/index.js';
import { nameOfOperation } from '../../main/words/actions.js';
import { describeLateness } from '../../main/words/run.js';
import { counted } from '../lib/format.js';

const STOP_REASONS: Record<StopReason, string> = {
  ...(Object.fromEntries(ALL_NEEDS.map(([key, { lost }]) => [key, lost])) as Record<NeedKey, string>),
  timeout: 'It ran out of time',
  stall: 'It hung',
  cancelled: '',
  replaced: 'The job was replaced',
  quit: 'Lull was quit',
  crash: 'Lull or the computer went down',
};
const CAUSES = { schedule: '', manual: 'Started by hand', trigger: 'Triggered' };

export const lengthOf = (run: RunView, now = Date.now()): number =>
  Math.max(0, (run.end ? Date.parse(run.end) : now) - Date.parse(run.start));

/** It has failed by `whenInterrupted: fail`, and its message names the cause. */
const isCutOff = ({ result, stopReason }: RunView): boolean =>
  result === 'failed' && stopReason !== 'timeout' && stopReason !== 'stall';

/** All that is worth knowing about a run besides its time and its result. */
export function notesOf(run: RunView): string {
  const notes = [
    run.operation && nameOfOperation(run.operation),
    run.stopReason && !isCutOff(run) && STOP_REASONS[run.stopReason],
    run.warning,
    run.message,
    describeLateness(run),
    run.pausedSeconds > 0 && `Paused for ${describeDuration(run.pausedSeconds * 1000)}`,
    run.attempt > 1 && `Attempt ${run.attempt}`,
    run.missed > 0 && `Stands for ${counted(run.missed, 'missed run')}`,
    run.merged > 0 && `Also stands for ${counted(run.merged, 'more trigger')}`,
    CAUSES[run.cause],
    run.batched && 'Shared a wake-up',
  ];
  return notes.filter(Boolean).join(' · ');
}
