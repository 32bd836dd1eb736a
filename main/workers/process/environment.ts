import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../../base/errors.js';
import { resolveUserPath } from '../../base/paths.js';
import type { WorkSpec } from '../../engine/index.js';
import type { EnvFiles, readEnvFiles } from '../../env-file/read.js';
import { callSubprocess } from '../../platform/subprocess.js';
import { type Environment, searchPathOf } from '../../platform/environment.js';
import { credentialsIn } from '../../secrets/credentials.js';
import type { Guarded } from '../guard.js';
import type { Worker } from '../worker.js';
import type { ProcessParts } from './process.js';

declare module '../../platform/subprocess.js' {
  interface SubprocessFunctions {
    readEnvFiles: typeof readEnvFiles;
  }
}

const NO_FILES: EnvFiles = { variables: {}, notes: [] };

/** A work's own variables: `env` over `envFile`, with `addPath` in front of their PATH, or else that of `base`. */
export async function variablesOfWork(work: WorkSpec, base: Environment, signal?: AbortSignal) {
  const resolve = (file: string) => resolveUserPath(file, work.cwd);
  const question = work.envFile && { files: work.envFile.map(resolve), own: work.env, inherited: base };
  const { variables, notes } = question
    ? await callSubprocess('readEnvFiles', question, { signal }).catch((error: unknown) => {
        throw new Error(`envFile: ${messageOf(error)}`);
      })
    : NO_FILES;
  const env = { ...variables, ...work.env };
  if (work.addPath) {
    const name = Object.keys(env).find((one) => one.toUpperCase() === 'PATH') ?? 'PATH';
    env[name] = [...work.addPath.map(resolve), env[name] ?? searchPathOf(base)]
      .filter(Boolean)
      .join(path.delimiter);
  }
  return { env, notes, credentials: credentialsIn(variables) };
}

/** These name files of the login in which the job was queued. After another login, that one's apply. */
const OF_A_LOGIN = ['SSH_AUTH_SOCK', 'XAUTHORITY'];

const stillValid = (variables: Environment): Environment =>
  Object.fromEntries(
    Object.entries(variables).filter(([name, value]) => !OF_A_LOGIN.includes(name) || fs.existsSync(value)),
  );

/** Gives a worker its `envFile` and `addPath` as part of `env`. Hides the credentials of those, and of a queued job's shell. */
export const withEnvironment =
  <Parts extends ProcessParts & Guarded>(worker: Worker<Parts>): Worker<Parts> =>
  async (task, context) => {
    const shellVariables = task.shellVariables && stillValid(task.shellVariables);
    const base = await context.processes.environment(shellVariables);
    const { env, notes, credentials } = await variablesOfWork(task.work, base, task.signal);
    for (const credential of [...credentials, ...credentialsIn(shellVariables ?? {})])
      context.redactor.hide(credential);
    for (const note of notes) context.log.write(`lull: ${note}\n`);
    return worker({ ...task, shellVariables, work: { ...task.work, env } }, context);
  };
