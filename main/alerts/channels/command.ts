import { detachedTask } from '../../engine/index.js';
import { runCommand } from '../../kinds/command/worker.js';
import { runGuarded } from '../../workers/guard.js';
import { causeOf } from '../request.js';
import type { Channel } from './channel.js';

/** `EX_DATAERR` of sysexits.h. */
const BAD_DATA = 65;
/** The shell's, for a program that is not there or cannot run. */
const CANNOT_RUN = [126, 127];

export const send: Channel = async ({ data }, { channel, parts, signal }) => {
  const context = { ...parts, log: { write: () => undefined } };
  const task = { ...detachedTask(data.job, { command: channel.where }, signal), input: { ...data } };
  const { result, message, exitCode } = await runGuarded<typeof context>(runCommand, task, context);
  if (result === 'succeeded') return { is: 'delivered' };
  const cause = causeOf(message ?? 'it gave no reason', 'its command has failed');
  if (exitCode === BAD_DATA) return { is: 'message-refused', ...cause };
  return CANNOT_RUN.includes(exitCode ?? 0)
    ? { is: 'refused', ...cause }
    : { is: 'away', isOwnFault: true, ...cause };
};
