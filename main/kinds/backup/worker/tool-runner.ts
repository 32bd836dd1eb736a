import fs from 'node:fs';
import { LullError } from '../../../base/errors.js';
import type { BackupTool } from '../places.js';
import { TOOLS } from '../../../catalog/tools/index.js';
import type { Task } from '../../../engine/ports.js';
import type { Environment } from '../../../platform/environment.js';
import type { LogWriter } from '../../../store/logs.js';
import { judgeExit } from '../../../workers/process/exit.js';
import { type ProcessParts, runProcess } from '../../../workers/process/process.js';
import { ToolOutput } from '../../../workers/process/tool-output.js';

/** What is parsed in the owner is a summary or a list of snapshots. Listings go to a file. */
const MAX_ANSWER = 50_000_000;

export class ToolFailure extends LullError {
  /** The end of what the tool printed. */
  readonly output: string;
  /** As in an `Outcome`. */
  readonly summary: string | undefined;

  constructor(
    message: string,
    readonly kind: 'retry' | 'fatal' | undefined,
    { output = '', summary }: { output?: string; summary?: string } = {},
  ) {
    super('failed', message);
    this.output = output;
    this.summary = summary;
  }
}

export class WrongPassword extends ToolFailure {
  constructor() {
    const summary = 'the password is wrong';
    super(`${summary}: it does not open this repository`, 'fatal', { summary });
  }
}

/** What restic says, and what borg says, where there is no repository. */
const ABSENT = [
  /unable to open config file.*(no such file|not exist|cannot find|\b404\b)/i,
  /^Repository .* does not exist|is not a valid repository/m,
];
/** A cloud says of a wrong key, too, that it "does not exist". */
const REFUSED = /unable to open config file.*(Access ?Key|Access ?Denied|signature|Forbidden|Unauthorized)/i;

export const isAbsent = (error: unknown): boolean =>
  error instanceof ToolFailure &&
  !REFUSED.test(error.output) &&
  ABSENT.some((words) => words.test(error.output));

export interface ToolContext extends ProcessParts {
  log: LogWriter;
}

export interface ToolCall {
  cwd?: string;
  /** What it prints is the answer, and neither progress nor for the log. */
  answers?: boolean;
  /** The same, into this file. */
  into?: string;
  /** Its errors are an answer too, and not for the log. */
  isQuiet?: boolean;
  /** An exit code that is a warning is no failure. */
  mayWarn?: boolean;
  /** What its progress is called. */
  doing?: string;
}

export type RunTool = (args: string[], call?: ToolCall) => Promise<{ text: string; warning?: string }>;

/** restic says in JSON which file it could not read, and from 0.17 why it has failed. */
function inWords(line: string): string {
  const field = (name: string) =>
    new RegExp(`^\\{.*"${name}":"((?:[^"\\\\]|\\\\.)*)"`).exec(line)?.[1]?.split('\\n')[0];
  const item = field('item');
  return field('message') ?? (item ? `error reading ${item}` : line);
}

/** The line that says best why a tool has failed. */
function causeIn(output: string): string | undefined {
  const lines = output
    .split(/[\r\n]+/)
    .map((line) => inWords(line).trim())
    .filter(Boolean);
  return (
    lines.findLast((line) => /^Fatal:|^\w*Error\b/.test(line)) ??
    lines.findLast((line) => /error|denied|damaged/i.test(line)) ??
    lines.at(-1)
  )?.slice(0, 300);
}

/** restic's summary in JSON is for the run alone, which judges a snapshot without files itself, and words the rest. */
const withoutSummary = (output: string): string => output.replace(/^\{"message_type":"summary".*\n?/gm, '');

/** Runs one tool for a task. `env` holds the repository and its password, which no command line may. */
export function toolRunner(tool: BackupTool, env: Environment, task: Task, context: ToolContext): RunTool {
  return async (args, { cwd, answers, into, isQuiet, mayWarn, doing } = {}) => {
    const work = { ...task.work, cwd: cwd ?? '~', tool };
    const read = new ToolOutput(
      TOOLS[tool],
      ({ fraction, text }) => task.setProgress({ fraction, text: [doing, text].filter(Boolean).join(': ') }),
      (chunk, stream) =>
        isQuiet || context.log.write(Buffer.from(withoutSummary(chunk.toString('latin1')), 'latin1'), stream),
    );
    const answer: Buffer[] = [];
    const file = into === undefined ? undefined : fs.openSync(into, 'w', 0o600);
    let length = 0;
    let unwritten: Error | undefined;
    function keep(chunk: Buffer): void {
      try {
        if (file !== undefined) fs.writeFileSync(file, chunk);
        else if ((length += chunk.length) > MAX_ANSWER) throw new Error(`${tool} has printed too much`);
        else answer.push(chunk);
      } catch (error) {
        unwritten ??= error as Error;
      }
    }
    if (doing) task.setProgress({ fraction: null, text: doing });
    const exit = await runProcess(
      context,
      { ...task, work },
      context.processes.launchOf([tool, ...args], undefined, work),
      {
        env,
        tool: { defaults: TOOLS[tool].reportsWith },
        onOutput: (chunk, stream) =>
          stream === 'stdout' && (answers ?? into) ? keep(chunk) : read.push(chunk, stream),
      },
    ).finally(() => file !== undefined && fs.closeSync(file));
    read.end();
    task.signal.throwIfAborted();
    if (unwritten) throw unwritten;
    if (exit.code === null) {
      const summary = `${tool} ${args[0]} was ended by ${exit.signal}`;
      throw new ToolFailure(summary, undefined, { summary });
    }
    const cause = causeIn(read.tail);
    const { result, fatal, message, warning } = judgeExit(exit, { tool }, cause, withoutSummary(read.tail));
    if (result === 'succeeded' && (mayWarn || !warning))
      return {
        text: answers ? Buffer.concat(answer).toString() : read.tail,
        warning: warning && (cause ?? warning),
      };
    const kind = fatal ? 'fatal' : result === 'retry' ? 'retry' : undefined;
    const words = (message?.includes('{"') ? cause : message?.replace(/^exit \d+: /, '')) ?? cause;
    if (/wrong password|passphrase supplied .* is incorrect/i.test(read.tail)) throw new WrongPassword();
    const output = read.tail;
    if (REFUSED.test(output)) {
      const summary = 'the server refuses the key or the login';
      throw new ToolFailure(`${summary} (${cause?.replace(/^Fatal: /, '')})`, 'fatal', { output, summary });
    }
    const command = `${tool} ${args[0]}`;
    throw new ToolFailure(`${command}: ${words?.replace(/^Fatal: /, '')}`, kind, {
      output,
      summary: `${command} failed`,
    });
  };
}
