import fs from 'node:fs';
import { type Server, serve } from '../api/server.js';
import { LullError, messageOf } from '../engine/errors.js';
import { Announcer } from '../notify/announcer.js';
import { chooseBackend } from '../notify/backends.js';
import { createWorkers } from '../workers/index.js';
import { keepHouse } from './housekeeping.js';
import type { Owner } from './owner.js';
import { claimSocketAddress } from './paths.js';
import { watchTime } from './time-watch.js';

export interface SchedulerOptions {
  /** How late an occurrence may be found without counting as missed while off. */
  graceMs?: number;
}

export interface Scheduler {
  server: Server;
  /** Starts watching files and sockets for triggers, which a passing `run-due` has no use for. */
  watchTriggers: () => Promise<void>;
}

/** Makes an owner run jobs and serve its socket, until it is closed. */
export async function startScheduler(owner: Owner, { graceMs }: SchedulerOptions = {}): Promise<Scheduler> {
  const { services } = owner;
  const { engine, signals, paths, desktop, role } = services;
  fs.mkdirSync(paths.scratch, { recursive: true, mode: 0o700 });
  owner.workers = createWorkers(services);

  const announcer = new Announcer(services, owner.api, chooseBackend(desktop), async (url) =>
    (await import('../notify/image.js')).fetchImage(url, services),
  );
  owner.onClose(() => announcer.close());
  await signals.refresh(['power', 'network']);
  engine.start({ graceMs });
  owner.onClose(() => engine.stop());
  owner.onClose(watchTime(owner));
  owner.onClose(keepHouse(owner));
  engine.listen(({ type }) => {
    if (type === 'started' || type === 'ended')
      desktop?.keepAwake(engine.active.some(({ spec }) => spec.longRunning));
  });

  const socket = claimSocketAddress(paths);
  owner.onClose(() => socket.release());
  const server = await serve(owner.api, socket.address, role).catch((error: unknown) => {
    throw new LullError('failed', `cannot listen on ${socket.address}: ${messageOf(error)}`);
  });
  owner.onClose(() => server.close());

  let watching: Promise<void> | undefined;
  const watchTriggers = async () =>
    owner.onClose((await import('../triggers/index.js')).watchTriggers(services));
  return { server, watchTriggers: () => (watching ??= watchTriggers()) };
}
