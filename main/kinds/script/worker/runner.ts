import '../../../base/plain-files.js';
import { appendFileSync, existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type Json, isObject } from '../../../base/data.js';
import { messageOf } from '../../../base/errors.js';
import type { Outcome } from '../../../engine/index.js';
import type { FromScript, Script, ScriptContext, ToScript } from './api.js';

/* The entry of a script's own process. */

const PROGRESS_MS = 50;

// The channel is Lull's alone, and what the script starts must not come up as Node in disguise.
const send = process.send?.bind(process) as (message: FromScript, sent?: () => void) => void;
process.send = undefined;
delete process.env.ELECTRON_RUN_AS_NODE;

const stop = new AbortController();
const saves = new Map<number, (error?: string) => void>();
let savesAsked = 0;

function outcomeOf(value: unknown): Outcome {
  const isResult =
    isObject(value) &&
    ['succeeded', 'failed', 'retry'].some((word) => word === value.result) &&
    Object.keys(value).every((key) => ['result', 'output', 'message'].includes(key));
  if (!isResult) return { result: 'succeeded', output: value as Json | undefined };
  return {
    ...(value as unknown as Outcome),
    message: typeof value.message === 'string' ? value.message : undefined,
  };
}

function progressReporter(): ScriptContext['setProgress'] {
  let sentAt = 0;
  let timer: NodeJS.Timeout | undefined;
  return (fraction, text) => {
    const progress = {
      fraction:
        typeof fraction === 'number' && !Number.isNaN(fraction) ? Math.min(1, Math.max(0, fraction)) : null,
      text: typeof text === 'string' ? text.slice(0, 1000) : null,
    };
    const report = () => {
      sentAt = performance.now();
      send({ progress });
    };
    clearTimeout(timer);
    if (performance.now() - sentAt >= PROGRESS_MS) report();
    else timer = setTimeout(report, PROGRESS_MS);
  };
}

const report: ScriptContext['report'] = (outcome) => {
  const file = process.env.LULL_OUTCOME ?? '';
  const lines = Object.entries<Date | string | undefined>(outcome).flatMap(([key, value]) => {
    if (value === undefined) return [];
    return `${key}=${value instanceof Date ? value.toISOString() : String(value).replace(/[\r\n]+/g, ' ')}\n`;
  });
  // Someone may have deleted the folder.
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  appendFileSync(file, lines.join(''));
};

function finish(outcome: Outcome): void {
  // Output that is still in a pipe's buffer would be lost at exit.
  const exit = () => process.stdout.write('', () => process.stderr.write('', () => process.exit(0)));
  try {
    const { user, system } = process.cpuUsage();
    send({ done: outcome, cpuMs: (user + system) / 1000 }, exit);
  } catch (error) {
    send(
      { done: { result: 'failed', message: `its output or state is not JSON: ${messageOf(error)}` } },
      exit,
    );
  }
}

function fail(error: unknown): void {
  if (!stop.signal.aborted) console.error(error);
  finish({ result: 'failed', message: messageOf(error) });
}

async function run({ file, state, ...given }: Extract<ToScript, { start: unknown }>['start']): Promise<void> {
  if (!existsSync(file)) return finish({ result: 'failed', message: `the script ${file} does not exist` });
  register(new URL('script-hooks.js', import.meta.url));
  const exported = ((await import(pathToFileURL(file).href)) as { default?: { default?: unknown } }).default;
  // CommonJS that was compiled from a module has its default one level down.
  const script = typeof exported === 'function' ? exported : exported?.default;
  if (typeof script !== 'function') throw new Error(`${file} has no default export that is a function`);
  const context: ScriptContext<Json, Json> = {
    ...given,
    state,
    signal: stop.signal,
    saveState: () =>
      new Promise((resolve, reject) => {
        saves.set(++savesAsked, (error) => (error === undefined ? resolve() : reject(new Error(error))));
        send({ save: savesAsked, state: context.state });
      }),
    setProgress: progressReporter(),
    log: { info: console.log, warn: console.warn, error: console.error },
    report,
    success: (output) => ({ result: 'succeeded', output }),
    failure: (message, output) => ({ result: 'failed', message, output }),
    retry: (message) => ({ result: 'retry', message }),
  };
  finish({ ...outcomeOf(await (script as Script<Json, Json>)(context)), memory: context.state });
}

process.on('uncaughtException', fail);
process.on('disconnect', () => process.exit(1));
process.on('message', (message: ToScript) => {
  if ('start' in message) run(message.start).catch(fail);
  if ('saved' in message) saves.get(message.saved)?.(message.error);
  if (!('stop' in message)) return;
  // Only a script that can still hear gets time to clean up. One in an endless loop dies of the TERM.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => undefined);
  send({ stopping: true });
  stop.abort(message.stop);
});
