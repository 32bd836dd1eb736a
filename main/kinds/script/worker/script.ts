import type { ChildProcess } from 'node:child_process';
import { dataFault, isObject } from '../../../base/data.js';
import { messageOf } from '../../../base/errors.js';
import { ownProgram } from '../../../base/own-program.js';
import { packagePath, resolveUserPath } from '../../../base/paths.js';
import type { Outcome, Task } from '../../../engine/index.js';
import type { Exit } from '../../../platform/processes.js';
import { OutputLines } from '../../../workers/process/output-lines.js';
import { type ProcessParts, runProcess } from '../../../workers/process/process.js';
import type { Worker } from '../../../workers/worker.js';
import type { FromScript, ToScript } from './api.js';
import { type Reporting, withReport } from '../../../workers/process/report.js';

/** A script that does not acknowledge a stop in this time is stuck, and gets the signal anyway. */
const ACKNOWLEDGE_MS = 1000;

/** Runs a module in a process of its own, on the runtime that Lull itself runs on. */
export const runScriptProcess: Worker<ProcessParts> = (task, context) =>
  withReport(task, context, (reporting) => runReporting(task, context, reporting));

async function runReporting(
  task: Task,
  context: ProcessParts,
  { env, log, backlog }: Reporting,
): Promise<Outcome> {
  const file = resolveUserPath(task.work.script ?? '', task.work.cwd);
  const errors = new OutputLines();
  let outcome: Outcome | undefined;
  let usage: Exit['usage'];
  let acknowledge: (() => void) | undefined;
  let channel: ChildProcess | undefined;
  const tell = (message: ToScript) => void (channel?.connected && channel.send(message));

  function receive(message: FromScript): void {
    if ('progress' in message) task.setProgress(message.progress);
    if ('stopping' in message) acknowledge?.();
    if ('done' in message) {
      outcome = message.done;
      usage = { cpuMs: Number(message.cpuMs) || 0, peakMemory: 0 };
    }
    if (!('save' in message)) return;
    const fault = dataFault(message.state);
    const saving = fault ? Promise.reject(new Error(`its state ${fault}`)) : task.remember(message.state);
    saving.then(
      () => tell({ saved: message.save }),
      (error: unknown) => tell({ saved: message.save, error: messageOf(error) }),
    );
  }

  const exit = await runProcess(
    context,
    task,
    { file: ownProgram(), args: [packagePath('dist', 'script-runner.js')] },
    {
      env: { ...env, ELECTRON_RUN_AS_NODE: '1' },
      backlog,
      onOutput(chunk, stream) {
        log.write(chunk, stream);
        if (stream === 'stderr') errors.push(chunk);
      },
      onChannel(child) {
        channel = child;
        child.on('message', (message) => isObject(message) && receive(message as FromScript));
        tell({
          start: {
            file,
            job: task.job,
            input: task.input,
            attempt: task.attempt,
            state: task.recall() ?? {},
          },
        });
      },
      ownUsage: () => usage,
      beforeStop: () =>
        new Promise((resolve) => {
          acknowledge = resolve;
          setTimeout(resolve, ACKNOWLEDGE_MS).unref();
          tell({ stop: String(task.signal.reason) });
        }),
    },
  );

  const fault = dataFault(outcome?.memory);
  if (outcome) return fault ? { result: 'failed', message: `its state ${fault}` } : outcome;
  const how = exit.code === null ? `was ended by ${exit.signal}` : `exited with ${exit.code}`;
  return {
    result: 'failed',
    exitCode: exit.code ?? undefined,
    message: [`the script ${how} before it returned`, errors.lastLine].filter(Boolean).join(': '),
  };
}
