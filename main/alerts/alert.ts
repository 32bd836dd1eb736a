import os from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../base/errors.js';
import { tidy } from '../base/text.js';
import { SECOND } from '../base/units.js';
import { type AlertChannel, secretOfChannel } from '../catalog/alerts.js';
import { type OutboxMessage, type Outcome, detachedTask } from '../engine/index.js';
import { runCommand } from '../kinds/command/worker.js';
import { runHttp } from '../kinds/http/worker/http.js';
import { fillUrl, namesInText } from '../secrets/references.js';
import type { Logs } from '../store/logs.js';
import { iso } from '../views/present.js';
import { runGuarded } from '../workers/guard.js';
import type { NetworkParts } from '../workers/network/parts.js';
import type { ProcessParts } from '../workers/process/process.js';
import { type AlertText, REQUESTS } from './requests.js';

export type Alert = Extract<OutboxMessage, { kind: 'alert' }>;
export type AlertParts = NetworkParts &
  ProcessParts & { logs: Pick<Logs, 'read'>; certificates(): Promise<string[]> };

const TIMEOUT = 30 * SECOND;
/** With its message, this fits the smallest of the services. */
const LOG_BYTES = 1200;

const TITLES: Record<Alert['event'], string> = {
  failed: 'failed',
  recovered: 'works again',
  warning: 'has a warning',
  overdue: 'is overdue',
  question: 'has a question',
  news: 'has news',
  reminder: 'reminds you',
  succeeded: 'succeeded',
  report: 'reports',
  test: 'tests this channel',
};

const IN_FIXED_WORDS: Alert['event'][] = ['failed', 'recovered', 'warning', 'overdue', 'succeeded'];

function textOf(
  alert: Alert,
  { withLog }: AlertChannel,
  { logs, secrets: { redactor } }: AlertParts,
): AlertText {
  const { event, job, runId } = alert;
  const host = os.hostname();
  const isBad = event === 'failed' || event === 'warning';
  // A run's log is stored without its own secrets. This also hides all others that Lull has read.
  const clean = (text: string) => tidy(redactor.text(stripVTControlCharacters(text)), 20_000).trim();
  const quoted = withLog ? alert.quoting : undefined;
  // Hiding a secret in words that everyone knows would tell what it is.
  const message = !quoted && IN_FIXED_WORDS.includes(event) ? alert.message : clean(quoted || alert.message);
  const log = withLog && isBad ? clean(logs.read(runId, -LOG_BYTES, LOG_BYTES).text) : '';
  return {
    title: tidy(`${job} ${TITLES[event]} (${host})`, 200).replaceAll('\n', ' '),
    body: log ? `${message}\n\nThe end of its log:\n${log}` : message,
    isUrgent: event === 'failed' || event === 'overdue',
    data: { event, job, message, at: iso(alert.at), host, ...(log && { log }) },
  };
}

/** The stored address may itself name secrets, such as a mail server's password. */
async function addressOf({ name }: AlertChannel, { secrets }: AlertParts): Promise<string> {
  const [written = ''] = (await secrets.require([secretOfChannel(name)])).values();
  return fillUrl(written, await secrets.require(namesInText(written)));
}

async function send(
  channel: AlertChannel,
  alert: Alert,
  parts: AlertParts,
  signal: AbortSignal,
): Promise<Outcome> {
  const { kind, where } = channel;
  const context = { ...parts, log: { write: () => undefined } };
  if (kind === 'command') {
    const task = {
      ...detachedTask(alert.job, { command: where }, signal),
      input: textOf(alert, channel, parts).data,
    };
    return runGuarded<typeof context>(runCommand, task, context);
  }
  const url = await addressOf(channel, parts);
  const text = textOf(alert, channel, parts);
  if (kind === 'mail') {
    await (await import('./mail.js')).sendMail(url, channel, text, await parts.certificates());
    return { result: 'succeeded' };
  }
  // Not guarded, since that would fill in a secret that a job's own words happen to name.
  const work = { http: { ...REQUESTS[kind](text), method: 'POST' as const, url } };
  return runHttp(detachedTask(alert.job, work, signal), {
    ...context,
    redactor: parts.secrets.redactor,
    written: work,
  });
}

/** Never rejects. */
export async function sendAlert(channel: AlertChannel, alert: Alert, parts: AlertParts): Promise<Outcome> {
  const signal = AbortSignal.timeout(TIMEOUT);
  const outcome = await send(channel, alert, parts, signal).catch((error: unknown): Outcome => ({
    result: 'failed',
    message: messageOf(error),
  }));
  if (outcome.result === 'succeeded') return outcome;
  const message = signal.aborted ? 'there was no answer in time' : (outcome.message ?? 'it gave no reason');
  return { ...outcome, message: parts.secrets.redactor.text(message) };
}
