import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';

/*
 * Four things that Node does badly on Linux, done through the C library instead:
 * - It starts a process by `fork`, which copies the whole app's page tables and blocks it for 10 ms or more.
 * - Its "pipes" are sockets, on which a job's `echo failed > /dev/stderr` fails.
 * - It hands a child every file and connection that Chromium has open.
 * - It cannot wait for a change of the mount table.
 */

export interface Libc {
  /** Keeps all that is open now, past stderr, from being inherited. Does nothing on a kernel before 5.11. */
  withholdOpenFiles(): void;
  /** Calls back whenever a file of the kernel's has urgent news. Gives what stops that, or nothing if it cannot. */
  watchUrgent(file: string, changed: () => void): (() => void) | undefined;
  /** Neither end is inherited, unless it is handed to a child. */
  pipe(): [read: number, write: number];
  /**
   * Starts the file at `program` in a session of its own. A null in `stdio` is /dev/null. Gives null if it did not
   * start, for whatever cause.
   */
  spawn(program: string, call: ProgramCall, stdio: (number | null)[]): number | null;
  /** Reaps a process that `spawn` started, and gives its wait status; null if something else has reaped it. */
  wait(pid: number, options?: { unref: boolean }): Promise<number | null>;
}

export interface ProgramCall {
  argv: string[];
  environment: string[];
  cwd: string;
}

const O_CLOEXEC = 0o2000000;
const [EPOLL_CTL_ADD, EPOLLIN, EPOLLET] = [1, 0x1, 0x80000000];
const WNOHANG = 1;
const [SYS_PIDFD_OPEN, SYS_CLOSE_RANGE] = [434, 436];
const CLOSE_RANGE_CLOEXEC = 4;
const [SPAWN_SETSIGDEF, SPAWN_SETSIGMASK, SPAWN_SETSID] = [0x04, 0x08, 0x80];
/** More than any C library needs for its private structures. */
const OPAQUE_BYTES = 1024;
/** Only for when no descriptor is left to be told of the end by. */
const POLL_MS = 100;

function bind(koffi: typeof Koffi): Libc {
  const library = koffi.load(null);
  const c = (signature: string) => library.func(signature) as (...args: unknown[]) => number;
  const pipe2 = c('int pipe2(void *, int)');
  const waitpid = c('int waitpid(int, void *, int)');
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

  return {
    withholdOpenFiles: () =>
      void syscall(SYS_CLOSE_RANGE, 'uint', 3, 'uint', 0xffffffff, 'uint', CLOSE_RANGE_CLOEXEC),
    watchUrgent(file, changed) {
      const source = fs.openSync(file, 'r');
      // The file is always readable, so only the edges tell. Urgent news itself is spent by whoever looks first.
      const queue = epollCreate(O_CLOEXEC);
      const event = Buffer.alloc(16);
      event.writeUInt32LE(EPOLLIN + EPOLLET);
      const close = () => [source, queue].forEach((open) => open >= 0 && fs.closeSync(open));
      if (queue < 0 || epollControl(queue, EPOLL_CTL_ADD, source, event) !== 0) return void close();
      epollWait(queue, event, 1, 0);
      const watch = koffi.node.poll(
        queue,
        { readable: true },
        () => epollWait(queue, event, 1, 0) > 0 && setImmediate(changed),
      );
      watch.unref();
      return () => {
        watch.close();
        close();
      };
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
    wait: (pid, options) =>
      new Promise((resolve) => {
        const pidFile = openPidFile(pid);
        const reap = () => {
          const reaped = waitpid(pid, results, WNOHANG);
          if (reaped === 0) return;
          watch.close();
          if (pidFile >= 0) fs.closeSync(pidFile);
          // Node runs no promise callbacks after a call that comes from Koffi.
          setImmediate(resolve, reaped === pid ? results.readInt32LE(0) : null);
        };
        const watch =
          pidFile < 0 ? setInterval(reap, POLL_MS) : koffi.node.poll(pidFile, { readable: true }, reap);
        if (options?.unref) watch.unref();
      }),
  };
}

let loaded: Libc | null | undefined;

/** Null where the C library, the kernel or the install lacks a part. Node's own way works there. */
export function libc(): Libc | null {
  if (loaded !== undefined) return loaded;
  try {
    loaded = bind(createRequire(import.meta.url)('koffi') as typeof Koffi);
  } catch {
    loaded = null;
  }
  return loaded;
}
