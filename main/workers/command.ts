import fs from 'node:fs';
import path from 'node:path';
import { type Json, MAX_DATA_BYTES, dataFault } from '../base/data.js';
import { expandHome } from '../base/paths.js';
import { decodeText } from '../base/text-file.js';
import type { Outcome } from '../engine/ports.js';
import type { Exit } from '../platform/processes.js';
import { OutputLines } from './output-lines.js';
import { type ProcessParts, runProcess } from './process.js';
import type { Worker } from './worker.js';

/** EX_TEMPFAIL in sysexits.h. */
const EXIT_RETRY = 75;

let filesMade = 0;

/** Throws an error that says what is wrong with the file. */
function readOutput(file: string): Json | undefined {
  const stat = fs.statSync(file, { throwIfNoEntry: false });
  if (!stat) return undefined;
  if (!stat.isFile()) throw new Error('$LULL_OUTPUT is not a plain file');
  if (stat.size > MAX_DATA_BYTES + 2) throw new Error('$LULL_OUTPUT is larger than 1 MiB');
  let output: Json | undefined;
  try {
    const text = decodeText(fs.readFileSync(file), '$LULL_OUTPUT');
    output = text.trim() ? (JSON.parse(text) as Json) : undefined;
  } catch {
    throw new Error('$LULL_OUTPUT does not hold valid JSON');
  }
  const fault = dataFault(output);
  if (fault) throw new Error(`$LULL_OUTPUT ${fault}`);
  return output;
}

function outcomeOf({ code, signal }: Exit, lastWords: string | undefined, outputFile: string): Outcome {
  if (code === 0) return { result: 'succeeded', exitCode: 0, output: readOutput(outputFile) };
  const how = code === null ? `ended by ${signal}` : `exit ${code}`;
  let output: Json | undefined;
  try {
    output = readOutput(outputFile);
  } catch {
    // The exit is the news; a half-written output is only its consequence.
  }
  return {
    result: code === EXIT_RETRY ? 'retry' : 'failed',
    exitCode: code ?? undefined,
    message: lastWords ? `${how}: ${lastWords}` : how,
    output,
  };
}

export const runCommand: Worker<ProcessParts> = async (task, context) => {
  const { log, paths, processes } = context;
  const { command = '', shell } = task.work;
  const files = path.join(paths.scratch, `${task.runId}-${++filesMade}`);
  const env = { LULL_INPUT: `${files}.in.json`, LULL_OUTPUT: `${files}.out.json` };
  const lines = {
    stdout: new OutputLines((progress) => task.setProgress(progress)),
    stderr: new OutputLines(),
  };
  const launch = processes.launchOf(
    typeof command === 'string' ? command : command.map(expandHome),
    shell && expandHome(shell),
    task.work,
  );
  try {
    writeInput(env.LULL_INPUT, task.input);
    const exit = await runProcess(context, task, launch, {
      env,
      onOutput(chunk, stream) {
        log.write(chunk, stream);
        lines[stream].push(chunk);
      },
    });
    return outcomeOf(
      exit,
      exit.code === 0 ? undefined : (lines.stderr.lastLine ?? lines.stdout.lastLine),
      env.LULL_OUTPUT,
    );
  } catch (error) {
    if (error instanceof InputNotWritten) return { result: 'retry', message: error.message };
    throw error;
  } finally {
    for (const file of Object.values(env))
      if (fs.existsSync(file)) fs.rmSync(file, { force: true, recursive: true });
  }
};

/** Lull's own disk is at fault and not the job, which therefore gets another try. */
class InputNotWritten extends Error {}

function writeInput(file: string, input: Json): void {
  try {
    fs.writeFileSync(file, JSON.stringify(input), { mode: 0o600 });
  } catch (error) {
    throw new InputNotWritten(`cannot write $LULL_INPUT: ${(error as Error).message}`);
  }
}
