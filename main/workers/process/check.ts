import type { CheckCall } from '../../catalog/needs/check.js';
import { detachedTask } from '../../engine/index.js';
import { runCommand } from '../../kinds/command/worker.js';
import type { SecretStore } from '../../secrets/store.js';
import { runGuarded } from '../guard.js';
import { withEnvironment } from './environment.js';
import { OutputLines } from './output-lines.js';
import type { ProcessParts } from './process.js';

/** Runs the command of a `check` need as its job's own would be run, secrets included. */
export async function runCheck(
  call: CheckCall,
  signal: AbortSignal,
  parts: ProcessParts & { secrets: SecretStore },
): Promise<{ passed: boolean; says: string | null }> {
  const lines = new OutputLines();
  const context = {
    ...parts,
    log: { write: (chunk: Uint8Array | string) => lines.push(Buffer.from(chunk)) },
  };
  const { result, message } = await runGuarded<typeof context>(
    withEnvironment(runCommand),
    detachedTask('check', { ...call, tool: 'none' }, signal),
    context,
  );
  return { passed: result === 'succeeded', says: (lines.lastLine ?? message)?.slice(0, 200) ?? null };
}
