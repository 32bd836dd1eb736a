import fs from 'node:fs';
import { type Paths, packagePath } from '../../../base/paths.js';
import { type FailureCause, WorkFailure, plainFailure } from '../../../catalog/problems.js';
import { TOOLS } from '../../../catalog/tools/index.js';
import {
  type Tool,
  ACCESS_REFUSED,
  CHANGED_HOST,
  UNKNOWN_HOST,
  UNREACHABLE,
  WRONG_PASSWORD,
} from '../../../catalog/tools/tool.js';
import type { SystemName } from '../../../contract/job-files.js';
import type { Task } from '../../../engine/index.js';
import type { Environment } from '../../../platform/environment.js';
import type { LogWriter } from '../../../store/logs.js';
import { type Classified, classifyExit, failureOfVerdict } from '../../../workers/process/exit.js';
import { type ProcessParts, runProcess } from '../../../workers/process/process.js';
import { ToolOutput } from '../../../workers/process/tool-output.js';
import { type Address, toolVariables } from '../places.js';
import { NO_KEY_FILE } from '../../../catalog/tools/borg.js';

/** What is parsed in the owner is a summary or a list of snapshots. Listings go to a file. */
const MAX_ANSWER = 50_000_000;
const MAX_COMPLAINTS = 5000;
/** Lull has retries of its own, and a person who waits should hear of the cause. */
const MAX_RETRIES = 1;

/** The tool was stopped, since it had printed more than it might. */
export class TooMuch extends Error {}

export class ToolFailure extends WorkFailure {
  constructor(
    message: string,
    failure: FailureCause,
    verdict: WorkFailure['verdict'],
    /** The end of what the tool printed. */
    readonly output: string,
  ) {
    super(message, failure, verdict);
  }
}

/** Whether work has failed for that cause. */
export const failedWith = (error: unknown, { code }: { code: string }): error is WorkFailure =>
  error instanceof WorkFailure && error.failure.code === code;

export interface ToolContext extends ProcessParts {
  paths: Paths;
  log: LogWriter;
  system: SystemName;
  machineId(): Promise<string | undefined>;
}

export interface ToolCall {
  cwd?: string;
  /** What it prints is the answer, and neither progress nor for the log. */
  answers?: boolean;
  /** The same, into this file. */
  into?: string;
  maxBytes?: number;
  /** Its errors are an answer too, and not for the log. */
  isQuiet?: boolean;
  /** An exit code that is a warning is no failure. */
  mayWarn?: boolean;
  /** Told each line of stderr. */
  onComplaint?: (line: string) => void;
  /** What its progress is called. */
  doing?: string;
}

/** With a `warning` come the lines of stderr, as `complaints`. */
export type RunTool = (
  args: string[],
  call?: ToolCall,
) => Promise<{ text: string; warning?: string; complaints: string[] }>;

/** The line that says best why a tool has failed. */
function causeIn(tool: Tool, output: string): string | undefined {
  const lines = output
    .split(/[\r\n]+/)
    .map((line) => (tool.inWords?.(line) ?? line).trim())
    .filter(Boolean);
  return (
    lines.findLast((line) => /^Fatal:|^\w*Error\b/.test(line)) ??
    lines.findLast((line) => /error|denied|damaged/i.test(line)) ??
    lines.at(-1)
  )?.slice(0, 300);
}

/** restic's summary in JSON is for the run alone, which judges a snapshot without files itself, and words the rest. */
const withoutSummary = (output: string): string => output.replace(/^\{"message_type":"summary".*\n?/gm, '');

/** Runs one tool for a task. Variables give it the repository and its password, which no command line may. */
export function toolRunner(address: Address, task: Task, context: ToolContext, more?: Environment): RunTool {
  const tool = address.with;
  return async (args, { cwd, answers, into, maxBytes, isQuiet, mayWarn, onComplaint, doing } = {}) => {
    const work = { ...task.work, cwd: cwd ?? '~', tool };
    const around = {
      computer: await context.machineId(),
      env: work.env,
      resources: packagePath('resources'),
    };
    const env = { ...toolVariables(address, around), ...more };
    const impatient = new AbortController();
    let retries = 0;
    const complaints: string[] = [];
    function pass(chunk: Buffer, stream: 'stdout' | 'stderr'): void {
      const lines = stream === 'stderr' ? (chunk.toString().match(/[^\r\n]+/g) ?? []) : [];
      if (mayWarn && complaints.length < MAX_COMPLAINTS) complaints.push(...lines);
      for (const line of lines) onComplaint?.(line);
      retries += (TOOLS[tool].insists && chunk.toString().match(TOOLS[tool].insists)?.length) ?? 0;
      if (retries > MAX_RETRIES) impatient.abort();
      if (isQuiet) return;
      const text = withoutSummary(chunk.toString('latin1'));
      const worded = text.replace(/^\{.*/gm, (line) => TOOLS[tool].inWords?.(line) ?? line);
      context.log.write(Buffer.from(worded, 'latin1'), stream);
    }
    const read = new ToolOutput(
      TOOLS[tool],
      ({ fraction, text }) => task.setProgress({ fraction, text: [doing, text].filter(Boolean).join(': ') }),
      pass,
    );
    const answer: Buffer[] = [];
    const file = into === undefined ? undefined : fs.openSync(into, 'w', 0o600);
    const limit = maxBytes ?? (into ? Infinity : MAX_ANSWER);
    const unwritten = new AbortController();
    let length = 0;
    function keep(chunk: Buffer): void {
      length += chunk.length;
      if (unwritten.signal.aborted) return;
      try {
        if (length > limit) throw new TooMuch(`${tool} has printed too much`);
        if (file === undefined) answer.push(chunk);
        else fs.writeFileSync(file, chunk);
      } catch (error) {
        unwritten.abort(error);
      }
    }
    if (doing) task.setProgress({ fraction: null, text: doing });
    const exit = await runProcess(
      context,
      { ...task, work, signal: AbortSignal.any([task.signal, unwritten.signal, impatient.signal]) },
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
    unwritten.signal.throwIfAborted();
    const command = `${tool} ${args[0]}`;
    if (impatient.signal.aborted) {
      const said = read.tail.match(/^.*returned error, retrying.*$/gm)?.at(-1) ?? '';
      const { verdict } = classifyExit(TOOLS[tool], 1, said);
      throw failureOfTool(command, { verdict }, said.replace(/^.*?retrying after \S+ /, ''), read.tail);
    }
    if (exit.code === null) {
      const summary = `${command} was ended by ${exit.signal}`;
      throw new WorkFailure(summary, plainFailure(summary));
    }
    const classified = classifyExit(TOOLS[tool], exit.code, withoutSummary(read.tail));
    const cause = () => causeIn(TOOLS[tool], withoutSummary(read.tail));
    const kind = classified.verdict?.kind;
    if (kind !== 'success' && !(kind === 'warning' && mayWarn))
      throw failureOfTool(command, classified, cause(), read.tail);
    return {
      text: answers ? Buffer.concat(answer).toString() : read.tail,
      warning: kind === 'warning' ? (cause() ?? classified.verdict?.summary) : undefined,
      complaints: kind === 'warning' ? complaints : [],
    };
  };
}

function failureOfTool(
  command: string,
  { verdict, line }: Classified,
  cause: string | undefined,
  output: string,
) {
  const said = (line ?? cause)?.replace(
    /^(Fatal: )?(unable to open config file: )?(Stat: )?(subprocess ssh: |Remote: )?/,
    '',
  );
  if (verdict?.kind !== 'fatal' && verdict?.kind !== 'retry')
    return new ToolFailure(`${command}: ${said}`, plainFailure(`${command} failed`), undefined, output);
  const messages = {
    [WRONG_PASSWORD.code]: `${WRONG_PASSWORD.summary}: it does not open this repository`,
    [ACCESS_REFUSED.code]: `${verdict.summary} (${said})`,
    [UNREACHABLE.code]: `${verdict.summary} (${said})`,
    [UNKNOWN_HOST.code]: `${verdict.summary}; connect to it once with ssh, and confirm it there`,
    [CHANGED_HOST.code]: `${verdict.summary}; if you know that it has a new one, remove the old with "ssh-keygen -R"`,
    [NO_KEY_FILE.code]: `${verdict.summary}; type it in from the recovery sheet, with "borg key import --paper"`,
  };
  const message = messages[verdict.code] ?? `${command}: ${said ?? verdict.summary}`;
  return new ToolFailure(message, failureOfVerdict(verdict), verdict.kind, output);
}
