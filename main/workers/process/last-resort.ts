import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { logged } from '../../base/own-log.js';
import { resolveUserPath } from '../../base/paths.js';
import { SECOND } from '../../base/units.js';
import type { Outcome, Task } from '../../engine/index.js';
import { fileTypeOf } from '../../platform/file-type.js';
import { callSubprocess } from '../../platform/subprocess.js';
import { mayHang } from '../../platform/shares.js';
import { namesInText } from '../../secrets/references.js';
import type { SecretStore } from '../../secrets/store.js';
import type { LogWriter } from '../../store/logs.js';
import type { ProcessParts } from './process.js';

const TIMEOUT = 5 * SECOND;

/**
 * Runs a hook that tells of a failure or cleans up after one. What it takes from its job may be the very thing that is
 * missing, so it goes without that: a folder, an environment file, or a variable with a secret.
 */
export async function withWhatIsLeft(
  task: Task,
  context: ProcessParts & { secrets: SecretStore; log: LogWriter },
  run: (task: Task) => Promise<Outcome>,
): Promise<Outcome> {
  const { cwd, envFile = [], env = {} } = task.work;
  const without = (what: string) => context.log.write(`lull: this hook runs without ${what}\n`);
  const isThere = async (typed: string) => {
    const file = resolveUserPath(typed, cwd);
    const type = mayHang(file, (await context.mounts?.()) ?? [])
      ? await callSubprocess('fileTypeOf', file, { timeoutMs: TIMEOUT }).catch(
          logged(`looking for ${file}`, 'missing'),
        )
      : fileTypeOf(file);
    const found = type !== 'missing';
    if (!found) without(file);
    return found;
  };
  const work = { ...task.work, envFile: [] as string[] | undefined, env: { ...env } };
  for (const file of envFile) if (await isThere(file)) work.envFile?.push(resolveUserPath(file, cwd));
  if (!work.envFile?.length) work.envFile = undefined;
  for (const [name, value] of Object.entries(env)) {
    if (await context.secrets.require(namesInText(value)).catch(logged(`reading a secret for $${name}`)))
      continue;
    without(`$${name}, whose secret cannot be read`);
    Reflect.deleteProperty(work.env, name);
  }
  if (!cwd || (await isThere('.'))) return run({ ...task, work });
  // An empty folder, and not the home folder, where a line such as "rm -r tmp" would do harm.
  const empty = await fs.mkdtemp(path.join(os.tmpdir(), 'lull-hook-'));
  return run({ ...task, work: { ...work, cwd: empty } }).finally(() =>
    fs.rm(empty, { recursive: true, force: true }),
  );
}
