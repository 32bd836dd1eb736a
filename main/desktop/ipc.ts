import { type IpcMainInvokeEvent, ipcMain } from 'electron';
import * as z from 'zod';
import type { Api } from '../api/contract.js';
import { checkCall } from '../api/params.js';
import { toWireError } from '../api/wire.js';
import { parseWith } from '../jobs/problems.js';
import type { Reply, Requests, Route } from './channels.js';
import { openLink } from './links.js';

export interface IpcHost {
  api: Api;
  /** Whether the message comes from the top frame of Lull's own window, with Lull's own page in it. */
  isTrusted(event: IpcMainInvokeEvent): boolean;
  initialRoute(): Route;
  setShowing(jobIds: number[]): void;
}

export function serveWindow(host: IpcHost): void {
  function answer<C extends keyof Requests, Args extends unknown[]>(
    channel: C,
    schema: z.ZodType<Args>,
    handler: (...args: Args) => ReturnType<Requests[C]>,
  ): void {
    ipcMain.handle(`lull:${channel}`, async (event, ...args): Promise<Reply<unknown>> => {
      if (!host.isTrusted(event)) throw new Error('this page may not call Lull');
      try {
        return { value: await Promise.resolve(handler(...parseWith(schema, args))) };
      } catch (error) {
        return { error: toWireError(error) };
      }
    });
  }

  answer('api', z.tuple([z.unknown(), z.unknown()]), (method, params) => {
    const call = checkCall(method, params);
    return host.api.call(call.method, call.params);
  });
  answer('initial-route', z.tuple([]), () => host.initialRoute());
  answer('showing', z.tuple([z.array(z.int()).max(1000)]), (ids) => host.setShowing(ids));
  answer('open-link', z.tuple([z.string().max(8192)]), openLink);
}
