import { LullError } from '../../main/base/errors.js';
import type { Bridge, Reply, Requests } from '../../main/contract/channels.js';
import type { Api, MethodName, Params, Result } from '../../main/contract/methods.js';

declare global {
  interface Window {
    lull: Bridge;
  }
}

function unwrap<T>(reply: Reply<T>): T {
  if ('error' in reply) throw new LullError(reply.error.code, reply.error.message, reply.error.problems);
  return reply.value;
}

export async function request<C extends keyof Requests>(
  channel: C,
  ...args: Parameters<Requests[C]>
): Promise<Awaited<ReturnType<Requests[C]>>> {
  return unwrap(await window.lull.request(channel, ...args));
}

export const call = async <M extends MethodName>(method: M, params: Params<M>) =>
  JSON.parse(await request('api', method, params)) as Result<M>;

export const api: Api = { call, subscribe: (listener) => window.lull.on('event', listener) };
