import type { RunView } from '../../main/contract/views.js';
import type { StopReason } from '../../main/engine/job.js';
import { counted } from '../lib/format.js';

const STOP_REASONS: Record<StopReason, string> = {
  power: 'Mains power was lost',
  battery: 'The battery ran low',
  network: 'The network it needs was lost',
  wifi: 'Its Wi-Fi was lost',
  host: 'Its host stopped answering',
  idle: 'The computer came into use',
  storage: 'Free space ran low',
  path: 'Its path went away',
  timeout: 'It ran out of time',
  cancelled: '',
  replaced: 'The job was replaced',
  quit: 'Lull was quit',
  crash: 'Lull or the computer went down',
};
const CAUSES = { schedule: '', manual: 'Started by hand', trigger: 'Triggered' };

export const lengthOf = (run: RunView, now = Date.now()): number =>
  Math.max(0, (run.end ? Date.parse(run.end) : now) - Date.parse(run.start));

/** All that is worth knowing about a run besides its time and its result. */
export function notesOf(run: RunView): string {
  const notes = [
    run.stopReason && STOP_REASONS[run.stopReason],
    run.message,
    run.attempt > 1 && `Attempt ${run.attempt}`,
    run.missed > 0 && `Stands for ${counted(run.missed, 'missed run')}`,
    CAUSES[run.cause],
    run.batched && 'Shared a wake-up',
  ];
  return notes.filter(Boolean).join(' · ');
}
