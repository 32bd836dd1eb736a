import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { logError } from '../../base/own-log.js';

/*
 * Four things that Node does badly on Linux, done through the C library instead:
 * - It starts a process by `fork`, which copies the whole app's page tables and blocks it for 10 ms or more.
 * - Its "pipes" are sockets, on which a job's `echo failed > /dev/stderr` fails.
 * - It hands a child every file and connection that Chromium has open.
 * - It cannot wait for a change of the mount table, nor for a jump of the clock.
 */

export interface Libc {
  /** Keeps all that is open now, past stderr, from being inherited. Does nothing on a kernel before 5.11. */
  withholdOpenFiles(): void;
  /** Calls back whenever a file of the kernel's has urgent news. Gives what stops that, or nothing if it cannot. */
  watchUrgent(file: string, changed: () => void): (() => void) | undefined;
  /** The same for each time that the wall clock is set, which includes each resume. */
  watchClock(jumped: () => void): (() => void) | undefined;
  /** Neither end is inherited, unless it is handed to a child. */
  pipe(): [read: number, write: number];
  /**
   * Starts the file at `program` in a session of its own. A null in `stdio` is /dev/null. Gives null if it did not
   * start, for whatever cause.
   */
  spawn(program: string, call: ProgramCall, stdio: (number | null)[]): number | null;
  /** Reaps a process that `spawn` started, and says how it ended; null if something else has reaped it. */
  wait(pid: number): { reaped: Promise<Reaped | null>; unref: () => void };
}

export interface Reaped {
  status: number;
  cpuMs: number;
  /** In bytes. The kernel counts in what Lull held as it started the process. */
  maxResident: number;
}

export interface ProgramCall {
  argv: string[];
  environment: string[];
  cwd: string;
}

const O_CLOEXEC = 0o2000000;
const EPOLL_CTL_ADD = 1;
const EPOLLIN = 0x1;
const EPOLLET = 0x80000000;
const CLOCK_REALTIME = 0;
const TFD_NONBLOCK = 0o4000;
const TFD_TIMER_ABSTIME = 1;
const TFD_TIMER_CANCEL_ON_SET = 2;
/** In seconds; about the year 2242. */
const NEVER = 2n ** 33n;
const WNOHANG = 1;
const SYS_PIDFD_OPEN = 434;
const SYS_CLOSE_RANGE = 436;
const CLOSE_RANGE_CLOEXEC = 4;
const SPAWN_SETSIGDEF = 0x04;
const SPAWN_SETSIGMASK = 0x08;
const SPAWN_SETSID = 0x80;
/** More than any C library needs for its private structures. */
const OPAQUE_BYTES = 1024;
/** Only for when no descriptor is left to be told of the end by. */
const POLL_MS = 100;

const closeAll = (files: number[]): void => files.forEach((file) => file >= 0 && fs.closeSync(file));

function bind(koffi: typeof Koffi): Libc {
  const library = koffi.load(null);
  const c = (signature: string) => library.func(signature) as (...args: unknown[]) => number;
  const pipe2 = c('int pipe2(void *, int)');
  const wait4 = c('int wait4(int, void *, int, void *)');
  const syscall = c('long syscall(long, ...)');
  const posixSpawn = c('int posix_spawn(void *, str, void *, void *, const char **, const char **)');
  const initActions = c('int posix_spawn_file_actions_init(void *)');
  const destroyActions = c('int posix_spawn_file_actions_destroy(void *)');
  const addOpen = c('int posix_spawn_file_actions_addopen(void *, int, str, int, uint)');
  const addDup2 = c('int posix_spawn_file_actions_adddup2(void *, int, int)');
  const addChdir = c('int posix_spawn_file_actions_addchdir_np(void *, str)');
  const epollCreate = c('int epoll_create1(int)');
  const epollControl = c('int epoll_ctl(int, int, int, void *)');
  const epollWait = c('int epoll_wait(int, void *, int, int)');
  const createTimer = c('int timerfd_create(int, int)');
  const setTimer = c('int timerfd_settime(int, int, void *, void *)');
  const read = c('long read(int, void *, size_t)');
  const openPidFile = (pid: number) => syscall(SYS_PIDFD_OPEN, 'long', pid, 'long', 0);
  // Throws on a kernel before 5.3.
  fs.closeSync(openPidFile(process.pid));

  // A job must not inherit the signals that Node ignores or blocks.
  const attributes = Buffer.alloc(OPAQUE_BYTES);
  c('int posix_spawnattr_init(void *)')(attributes);
  c('int posix_spawnattr_setsigdefault(void *, void *)')(attributes, Buffer.alloc(OPAQUE_BYTES, 0xff));
  c('int posix_spawnattr_setsigmask(void *, void *)')(attributes, Buffer.alloc(OPAQUE_BYTES));
  c('int posix_spawnattr_setflags(void *, short)')(
    attributes,
    SPAWN_SETSIGDEF | SPAWN_SETSIGMASK | SPAWN_SETSID,
  );
  const actions = Buffer.alloc(OPAQUE_BYTES);
  const results = Buffer.alloc(8);
  /** A `struct rusage` of a 64-bit system: seconds and microseconds of user and system time, then kilobytes. */
  const usage = new BigInt64Array(18);
  function reapedNow(): Reaped {
    const [user = 0, userMicros = 0, system = 0, systemMicros = 0, kilobytes = 0] = Array.from(usage, Number);
    const cpuMs = (user + system) * 1000 + (userMicros + systemMicros) / 1000;
    return { status: results.readInt32LE(0), cpuMs, maxResident: kilobytes * 1024 };
  }

  /** `take` uses up what made `source` readable, and says whether that was news. Stopping closes `files`. */
  function watch(source: number, take: () => boolean, changed: () => void, files = [source]): () => void {
    const poll = koffi.node.poll(source, { readable: true }, () => take() && setImmediate(changed));
    poll.unref();
    return () => {
      poll.close();
      closeAll(files);
    };
  }

  return {
    withholdOpenFiles: () =>
      void syscall(SYS_CLOSE_RANGE, 'uint', 3, 'uint', 0xffffffff, 'uint', CLOSE_RANGE_CLOEXEC),
    watchUrgent(file, changed) {
      const source = fs.openSync(file, 'r');
      // The file is always readable, so only the edges tell. Urgent news itself is spent by whoever looks first.
      const queue = epollCreate(O_CLOEXEC);
      const event = Buffer.alloc(16);
      event.writeUInt32LE(EPOLLIN + EPOLLET);
      if (queue < 0 || epollControl(queue, EPOLL_CTL_ADD, source, event) !== 0)
        return void closeAll([source, queue]);
      const take = () => epollWait(queue, event, 1, 0) > 0;
      take();
      return watch(queue, take, changed, [source, queue]);
    },
    watchClock(jumped) {
      // A timer that is never due: the kernel cancels it at each jump, and a read says so once.
      const timer = createTimer(CLOCK_REALTIME, O_CLOEXEC | TFD_NONBLOCK);
      const times = new BigInt64Array([0n, 0n, NEVER, 0n]);
      if (timer < 0 || setTimer(timer, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, times, null) !== 0)
        return void closeAll([timer]);
      return watch(timer, () => (read(timer, results, 8), true), jumped);
    },
    pipe() {
      if (pipe2(results, O_CLOEXEC) !== 0) throw new Error('too many files are open');
      return [results.readInt32LE(0), results.readInt32LE(4)];
    },
    spawn(program, { argv, environment, cwd }, stdio) {
      // C would end the text there, and run something other than what was asked.
      if ([cwd, ...argv, ...environment].some((text) => text.includes('\0'))) return null;
      initActions(actions);
      const failed =
        stdio.some((file, target) =>
          file === null
            ? addOpen(actions, target, '/dev/null', fs.constants.O_RDWR, 0)
            : addDup2(actions, file, target),
        ) ||
        addChdir(actions, cwd) ||
        posixSpawn(results, program, actions, attributes, [...argv, null], [...environment, null]);
      destroyActions(actions);
      return failed ? null : results.readInt32LE(0);
    },
    wait(pid) {
      let waiting: { unref(): unknown } | undefined;
      const ended = new Promise<Reaped | null>((resolve) => {
        const pidFile = openPidFile(pid);
        const reap = () => {
          const reaped = wait4(pid, results, WNOHANG, usage);
          if (reaped === 0) return;
          poll.close();
          waiting = undefined;
          if (pidFile >= 0) fs.closeSync(pidFile);
          // Node runs no promise callbacks after a call that comes from Koffi.
          setImmediate(resolve, reaped === pid ? reapedNow() : null);
        };
        const poll =
          pidFile < 0 ? setInterval(reap, POLL_MS) : koffi.node.poll(pidFile, { readable: true }, reap);
        waiting = poll;
      });
      return { reaped: ended, unref: () => void waiting?.unref() };
    },
  };
}

let loaded: Libc | null | undefined;

/** Null where the C library, the kernel or the install lacks a part. Node's own way works there. */
export function libc(): Libc | null {
  if (loaded !== undefined) return loaded;
  try {
    loaded = bind(createRequire(import.meta.url)('koffi') as typeof Koffi);
  } catch (error) {
    logError("loading the C library, without which Node's slower way to start processes is used", error);
    loaded = null;
  }
  return loaded;
}
