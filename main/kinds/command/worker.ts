import fs from 'node:fs';
import path from 'node:path';
import { type Json, dataFault } from '../../base/data.js';
import { expandHome } from '../../base/paths.js';
import { toolOf } from '../../catalog/tools/index.js';
import type { Outcome, Task } from '../../engine/index.js';
import type { Worker } from '../../workers/worker.js';
import { judgeExit } from '../../workers/process/exit.js';
import { OutputLines } from '../../workers/process/output-lines.js';
import { type ProcessParts, runProcess } from '../../workers/process/process.js';
import { ToolOutput } from '../../workers/process/tool-output.js';
import { readLeftFile } from '../../workers/process/outcome-file.js';
import { type Reporting, withReport } from '../../workers/process/report.js';

/** Throws an error that says what is wrong with the file. */
async function readOutput(file: string): Promise<Json | undefined> {
  const text = (await readLeftFile(file, '$LULL_OUTPUT')) ?? '';
  let output: Json | undefined;
  try {
    output = text.trim() ? (JSON.parse(text) as Json) : undefined;
  } catch {
    throw new Error('$LULL_OUTPUT does not hold valid JSON');
  }
  const fault = dataFault(output);
  if (fault) throw new Error(`$LULL_OUTPUT ${fault}`);
  return output;
}

async function withOutput(outcome: Outcome, file: string): Promise<Outcome> {
  try {
    return Object.assign(outcome, { output: await readOutput(file) });
  } catch (error) {
    // After a failure the exit is the news; a half-written output is only its consequence.
    if (outcome.result === 'succeeded') throw error;
    return outcome;
  }
}

export const runCommand: Worker<ProcessParts> = (task, context) =>
  withReport(task, context, (reporting) => runReporting(task, context, reporting));

async function runReporting(task: Task, context: ProcessParts, reporting: Reporting): Promise<Outcome> {
  const { processes } = context;
  const { files, log, backlog } = reporting;
  const { command = '', shell } = task.work;
  const env = { LULL_INPUT: `${files}.in.json`, LULL_OUTPUT: `${files}.out.json` };
  const lines = {
    stdout: new OutputLines((progress) => task.setProgress(progress)),
    stderr: new OutputLines(),
  };
  const launch = processes.launchOf(
    typeof command === 'string' ? command : command.map(expandHome),
    shell && [shell].flat().map(expandHome),
    task.work,
  );
  const pass = (chunk: Buffer, stream: 'stdout' | 'stderr') => {
    log.write(chunk, stream);
    lines[stream].push(chunk);
  };
  const tool = toolOf(task.work);
  const read = tool && new ToolOutput(tool, (progress) => task.setProgress(progress), pass);
  try {
    writeInput(env.LULL_INPUT, task.input);
    const exit = await runProcess(context, task, launch, {
      env: { ...env, ...reporting.env },
      backlog,
      tool: tool && { defaults: tool.reportsWith },
      onOutput: read ? (chunk, stream) => read.push(chunk, stream) : pass,
    });
    read?.end();
    const lastWords =
      exit.code === 0 && !task.work.exit ? undefined : (lines.stderr.lastLine ?? lines.stdout.lastLine);
    const outcome = judgeExit(exit, task.work, lastWords, read?.tail);
    if (read && outcome.result === 'succeeded') outcome.message = read.summary();
    return await withOutput(outcome, env.LULL_OUTPUT);
  } catch (error) {
    if (error instanceof InputNotWritten) return { result: 'retry', message: error.message };
    throw error;
  } finally {
    for (const file of Object.values(env))
      if (fs.existsSync(file)) fs.rmSync(file, { force: true, recursive: true });
  }
}

/** Lull's own disk is at fault and not the job, which therefore gets another try. */
class InputNotWritten extends Error {}

function writeInput(file: string, input: Json): void {
  try {
    // Someone may have deleted the folder.
    if (!fs.existsSync(path.dirname(file))) fs.mkdirSync(path.dirname(file), { mode: 0o700 });
    fs.writeFileSync(file, JSON.stringify(input), { mode: 0o600 });
  } catch (error) {
    throw new InputNotWritten(`cannot write $LULL_INPUT: ${(error as Error).message}`);
  }
}
