import { messageOf } from '../base/errors.js';
import { tidy } from '../base/text.js';
import { WorkFailure } from '../catalog/problems.js';
import { detachedTask } from '../engine/index.js';
import { unlessStopped } from '../workers/guard.js';
import { Client } from '../workers/network/client.js';
import { Failure } from '../workers/network/failure.js';
import type { NetworkParts } from '../workers/network/parts.js';
import { describeStatus, isSuccess, readUpTo, statusFailure } from '../workers/network/reply.js';
import { webUrl } from '../workers/network/send.js';
import type { Verdict } from '../outbox/rule.js';

/* One request to a channel or a monitor, and what its answer means. */

const MAX_ANSWER = 4096;
/** These turn a POST into a GET, which any page answers with 200. */
const LOSES_THE_BODY = [301, 302, 303];
const OF_THE_MESSAGE = [400, 413, 414, 415, 422, 431];

export interface Request {
  method: 'GET' | 'POST';
  /** Changes the address, once its secrets are filled in. */
  adapt?: (url: URL) => void;
  json?: unknown;
  text?: string;
  /** For a service whose status does not say it all. */
  judge?: (status: number, answer: string) => Verdict | undefined;
}

export const causeOf = (why: string, summary = why) => ({ why, summary });

export async function request(
  address: string,
  wanted: Request,
  parts: NetworkParts,
  signal: AbortSignal,
): Promise<Verdict> {
  const { method, adapt, json, text = JSON.stringify(json), judge } = wanted;
  const work = { http: { url: address } };
  const context = {
    ...parts,
    log: { write: () => undefined },
    redactor: parts.secrets.redactor,
    written: work,
  };
  const client = new Client(work.http, detachedTask('Lull', work, signal), context);
  const { url } = client;
  adapt?.(url);
  const type = json === undefined ? 'text/plain; charset=utf-8' : 'application/json';
  const body = text ? { headers: { 'content-type': type }, body: Buffer.from(text) } : {};
  const expect = method === 'POST' ? LOSES_THE_BODY : undefined;
  const reply = await readUpTo(await client.open({ url, method, ...body }, { expect }), MAX_ANSWER);
  const { status, headers, bytes } = reply;
  const judged = judge?.(status, bytes.toString());
  if (judged) return judged;
  if (isSuccess(status)) return { is: 'delivered' };
  if (LOSES_THE_BODY.includes(status)) {
    const { origin } = webUrl(headers.get('location') ?? '', reply.url) ?? {};
    const place = origin === reply.url.origin ? 'another path' : origin;
    const advice = 'which would lose the message. Check the address, or give the one that it has moved to';
    const why = `${reply.url.host} answered ${status}, a redirect${place ? ` to ${place}` : ''}, ${advice}`;
    return { is: 'refused', ...causeOf(why, `the server answered ${describeStatus(status)}`) };
  }
  const { message, summary, passing, retryAfterMs } = statusFailure(reply);
  const cause = causeOf(message, summary);
  if (passing) return { is: 'away', waitMs: retryAfterMs, isOwnFault: status === 500, ...cause };
  return { is: OF_THE_MESSAGE.includes(status) ? 'message-refused' : 'refused', ...cause };
}

function verdictOfError(error: unknown): Verdict {
  if (error instanceof WorkFailure)
    return { is: 'refused', ...causeOf(error.message, error.failure.summary) };
  const { summary, passing = true } = error instanceof Failure ? error : {};
  // A certificate that is not trusted is mostly a hotel's login page, and passes. Such failures have a summary.
  const is = passing || summary ? 'away' : 'refused';
  return { is, ...causeOf(messageOf(error), summary ?? 'it could not be sent') };
}

/** Gives a try its time, and takes the secrets out of what went wrong. It rejects only when `quit` has ended it. */
export async function attempt(
  send: (signal: AbortSignal) => Promise<Verdict>,
  { secrets }: Pick<NetworkParts, 'secrets'>,
  timeoutMs: number,
  quit: AbortSignal,
): Promise<Verdict> {
  const timeout = AbortSignal.timeout(timeoutMs);
  const signal = AbortSignal.any([timeout, quit]);
  const verdict = await unlessStopped(send(signal), signal).catch(verdictOfError);
  if (!('why' in verdict)) return verdict;
  quit.throwIfAborted();
  if (timeout.aborted) return { is: 'away', ...causeOf('there was no answer in time') };
  return { ...verdict, why: tidy(secrets.redactor.text(verdict.why), 300) };
}
