import fs from 'node:fs';
import { ChannelReceiver } from '../alerts/channel-receiver.js';
import { heartbeat } from '../outbox/heartbeat.js';
import { monitors } from '../alerts/monitors.js';
import { Outbox } from '../outbox/outbox.js';
import { reports } from '../alerts/reports.js';
import { claimSocketAddress } from '../socket/address.js';
import { type Server, serve } from '../socket/server.js';
import { LullError, messageOf } from '../base/errors.js';
import { logged, logLine } from '../base/own-log.js';
import { removeStartedTrials } from '../engine/index.js';
import { Announcer } from '../notify/announcer.js';
import type { Triggers } from '../triggers/index.js';
import { noteLogin } from '../wake/login-session.js';
import { OS_LATENESS } from '../wake/next-wake.js';
import { keepArmed, rearm } from '../wake/rearm.js';
import { readRecord } from '../wake/record.js';
import { createWorkers } from '../workers/index.js';
import { watchHome } from './home-watch.js';
import { keepHouse } from './housekeeping.js';
import { keepJournal } from './journal.js';
import { keepAwake } from './keep-awake.js';
import { catchUpWithLinks } from './linked-files.js';
import type { Owner } from './owner.js';
import { watchTime } from './time-watch.js';

export interface SchedulerOptions {
  /** How late an occurrence may be found without counting as missed while off. */
  graceMs?: number;
}

export interface Scheduler {
  /** Answers the requests under way and closes the socket. Jobs go on. */
  stopServing: () => Promise<void>;
  resumeServing: () => Promise<void>;
  /** Starts watching files and sockets for triggers, which a passing `run-due` has no use for. */
  watchTriggers: () => Promise<void>;
  /** Fires for the files that have changed since anyone last looked. */
  catchUp: () => Promise<void>;
  /** Sends what the outbox has, without waiting for more. Says whether any of it is still on its way. */
  sendNow: () => boolean;
}

/** Makes an owner run jobs and serve its socket, until it is closed. */
export async function startScheduler(owner: Owner, { graceMs }: SchedulerOptions = {}): Promise<Scheduler> {
  const { engine, signals, paths, desktop, role, platform, secrets } = owner;
  fs.mkdirSync(paths.scratch, { recursive: true, mode: 0o700 });
  const [outside, screen] = await Promise.all([owner.outside(), platform.screen()]);
  const { fetch, reach } = outside;
  owner.workers = createWorkers(owner.logs, outside);

  const announcer = new Announcer(
    owner,
    owner.api,
    screen.notifications(desktop?.notifications),
    async (url) => (await import('../workers/network/image.js')).fetchImage(url, { paths, fetch }),
  );
  owner.onClose(() => announcer.close());
  void owner.ended.then(() => announcer.warn('lost', owner.lost ?? ''));
  owner.onClose(keepJournal(engine));
  owner.onClose(logStrayErrors());
  // `run-due` does these itself, as it must even with nothing to run.
  if (role !== 'run-due') {
    await catchUpWithLinks(owner);
    // A store that cannot be written is the engine's to report.
    await noteLogin(engine, await platform.session()).catch(logged('noting the login'));
    owner.onClose(async () => void (await rearm(owner, 'edited')));
  }
  owner.onClose(await keepAwake(owner));
  await signals.refresh(['power', 'network']);
  // With the OS standing in, an occurrence that it was just about to wake Lull for is not missed.
  engine.start({ graceMs: graceMs ?? (readRecord(paths.home).wake ? OS_LATENESS : 0) });
  const receivers = { notice: announcer, alert: new ChannelReceiver(owner), ping: monitors(owner) };
  const outbox = new Outbox(engine, receivers, [reports(owner), heartbeat(engine, owner.settings)]);
  owner.onClose(() => outbox.close());
  owner.onClose(() => engine.stop());
  const removeTrials = () => engine.submit(removeStartedTrials).catch(logged('removing test runs'));
  void removeTrials();
  if (desktop) owner.onClose(removeTrials);
  owner.onClose(keepArmed(owner));
  owner.onClose(await watchTime(owner));
  owner.onClose(keepHouse(owner));

  const socket = claimSocketAddress(paths, platform.sockets);
  owner.onClose(() => socket.release());
  let server: Server | undefined;
  const stopServing = async () => server?.close();
  const resumeServing = async () => {
    server = await serve(owner.api, socket, role).catch((error: unknown) => {
      throw new LullError('failed', `cannot listen on ${socket.address}: ${messageOf(error)}`);
    });
  };
  await resumeServing();
  owner.onClose(stopServing);
  owner.onClose(
    watchHome(owner, async () => {
      if (!server?.isCutOff()) return;
      logLine('the socket was deleted, and is made again', 'warn');
      await stopServing();
      await resumeServing();
    }),
  );

  let loading: Promise<Triggers> | undefined;
  const load = async () => {
    const { clock } = owner;
    const warn = (warning: string) => owner.warn(warning);
    const triggers = new (await import('../triggers/index.js')).Triggers(engine, {
      clock,
      paths,
      platform,
      secrets,
      signals,
      reach,
      warn,
    });
    owner.onClose(() => triggers.stop());
    return triggers;
  };
  const triggers = () => (loading ??= load());
  return {
    stopServing,
    resumeServing,
    watchTriggers: async () => (await triggers()).watchAll(),
    catchUp: async () => (await triggers()).catchUp(),
    sendNow: () => outbox.hurry(),
  };
}

/** An error that nothing catches must not end every job. Returns a function that stops this. */
function logStrayErrors(): () => void {
  const log = (error: unknown) =>
    logLine(`unexpected error: ${(error instanceof Error && error.stack) || messageOf(error)}`, 'error');
  process.on('uncaughtException', log);
  return () => void process.off('uncaughtException', log);
}
