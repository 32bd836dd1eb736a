import { type IpcMainInvokeEvent, app, clipboard, ipcMain, shell } from 'electron';
import * as z from 'zod';
import { toWireError } from '../socket/wire.js';
import { LullError } from '../base/errors.js';
import { parseWith } from '../base/field-errors.js';
import type { Reply, Requests, Route } from '../contract/channels.js';
import { importFormat } from '../contract/fields.js';
import type { Api, Params, Result } from '../contract/methods.js';
import { checkCall } from '../contract/params.js';
import type { SelfTestProgress } from '../contract/self-test.js';
import { currentPlatform } from '../platform/current.js';
import { about } from './about.js';
import { actInBulk } from './bulk.js';
import type { FileDialogs } from './file-dialogs.js';
import { openLink, openPath } from './links.js';
import { electronNotifications } from './notifications.js';

export interface IpcHost {
  api: Api;
  files: FileDialogs;
  /** Whether the message comes from the top frame of Lull's own window, with Lull's own page in it. */
  isTrusted(event: IpcMainInvokeEvent): boolean;
  initialRoute(): Route;
  quit(): Promise<void>;
  setShowing(jobIds: number[]): void;
  onSelfTest: (progress: SelfTestProgress) => void;
  /** Calls back when the window that is open now closes. */
  onceClosed(listener: () => void): void;
  /** Told of each change of the settings, which a quit should wait for. */
  onSaving(saved: Promise<unknown>): void;
}

const BULK_METHODS = [
  'jobs.run',
  'jobs.cancel',
  'jobs.pause',
  'jobs.snooze',
  'jobs.remove',
  'jobs.restore',
] as const;
const nothing = z.tuple([]);

export function serveWindow(host: IpcHost): void {
  const { api, files } = host;
  let selfTesting: { stop: AbortController; ended: Promise<unknown> } | undefined;
  let draft: string | null = null;
  /** Opening any other path could start a program. */
  const answers = new Map<string, string>();
  const restoredFolders = new Set<string>();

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

  async function forward(method: unknown, params: unknown) {
    const call = checkCall(method, params);
    const answered = api.call(call.method, call.params);
    if (call.method === 'settings.set') host.onSaving(answered);
    const result = await answered;
    if (call.method === 'backups.restore' && (call.params as Params<'backups.restore'>).newFolder)
      restoredFolders.add((result as Result<'backups.restore'>).to);
    return result;
  }

  async function openRestored(folder: string): Promise<void> {
    const fault = restoredFolders.has(folder) ? await openPath(folder) : 'nothing was restored there';
    if (fault) throw new LullError('failed', `cannot open ${folder}: ${fault}`);
  }

  answer('api', z.tuple([z.unknown(), z.unknown()]), async (method, params) =>
    JSON.stringify(await forward(method, params)),
  );
  answer('job-ids', z.tuple([z.unknown()]), async (params) => {
    const filter = checkCall('jobs.list', params).params as Params<'jobs.list'>;
    return (await api.call('jobs.list', { ...filter, brief: true })).jobs.map(({ id }) => id);
  });
  answer('bulk', z.tuple([z.enum(BULK_METHODS), z.unknown()]), (method, params) =>
    actInBulk(api, method, params),
  );
  answer('initial-route', nothing, () => host.initialRoute());
  answer('showing', z.tuple([z.array(z.int()).max(1000)]), (ids) => host.setShowing(ids));
  answer('open-link', z.tuple([z.string().max(8192)]), openLink);
  answer('open-restored', z.tuple([z.string().max(8192)]), openRestored);
  answer('choose-path', z.tuple([z.enum(['file', 'folder', 'new-file'])]), (kind) => files.choosePath(kind));
  answer('choose-crontab', nothing, () => files.chooseCrontab());
  answer('choose-foreign', z.tuple([importFormat, z.enum(['file', 'folder'])]), (format, kind) =>
    files.chooseForeign(format, kind),
  );
  answer('choose-job-file', nothing, () => files.chooseJobFile());
  answer('apply-job-file', nothing, () => files.applyJobFile());
  answer('open-linked', z.tuple([z.string().max(4096)]), (file) => files.openLinked(file));
  answer('export-jobs', z.tuple([z.array(z.int().positive())]), (ids) => files.exportJobs(ids));
  answer('keep-draft', z.tuple([z.string().max(16_000_000).nullable()]), (text) => void (draft = text));
  answer('kept-draft', nothing, () => draft);
  answer('has-tray', nothing, async () => (await currentPlatform.screen()).hasTray());
  answer('quit', z.tuple([z.boolean()]), async (isSure) => (isSure ? app.quit() : host.quit()));
  answer(
    'keep-answer',
    z.tuple([z.string().max(8192), z.string().max(1_000_000)]),
    (question, text) => void (text ? answers.set(question, text) : answers.delete(question)),
  );
  answer('kept-answer', z.tuple([z.string().max(8192)]), (question) => answers.get(question) ?? '');
  answer('about', nothing, about);
  answer('self-test', nothing, () => {
    const stop = new AbortController();
    const order = { signal: stop.signal, notifications: electronNotifications() };
    const onProgress = (progress: SelfTestProgress) =>
      void (stop.signal.aborted || host.onSelfTest(progress));
    host.onceClosed(() => stop.abort());
    // One that was just stopped must clean up first.
    selfTesting?.stop.abort();
    const report = Promise.all([import('../host/self-test/start.js'), selfTesting?.ended]).then(
      ([{ selfTest }]) => selfTest({ ...order, onProgress }),
    );
    selfTesting = { stop, ended: Promise.allSettled([report]) };
    return report;
  });
  answer('stop-self-test', nothing, () => selfTesting?.stop.abort());
  answer('copy-text', z.tuple([z.string().max(100_000)]), async (text) => clipboard.writeText(text));
  answer('open-grants', nothing, async () => {
    if (currentPlatform.diskAccess) await shell.openExternal(currentPlatform.diskAccess.pane);
  });
}
