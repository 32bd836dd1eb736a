// From mounting a disk, or making a path, until the waiting command has started, under `serve`, beside a bare listener.
import { setTimeout as delay } from 'node:timers/promises';
import { helpers, inSandbox, inTurns, percentile, program } from './support.js';

const ROUNDS = 100;
const commandIn = (box) => `date +%s%N > '${box.path('started')}'`;
/** Each notes the time just before its system call. */
const stamped = (call) =>
  `/usr/bin/python3 -c 'import ctypes, os, time; c = ctypes.CDLL(None); t = time.time_ns(); ${call}; time.sleep(0.1); print(t)'`;
const CHANGES = {
  mounted: [
    'Mount a disk',
    stamped('c.mount(b"disk", b"places/it", b"tmpfs", 0, None)'),
    'umount places/it; mkdir -p places/it',
  ],
  path: ['Make a path', stamped('os.mkdir("places/it")'), 'rm -rf places/it'],
};

/** Sets one side up, and hands `body` what times a round of it. */
const withSide = (need, begin, body) =>
  inSandbox(null, async (box) => {
    const [, make, undo] = CHANGES[need];
    box.write('places/.keep', '');
    const mounts = await helpers.privateMounts(box);
    // The folder that a process enters with still belongs to the outer table.
    const sh = (line) => mounts.sh(`cd "$HOME"; ${line}`);
    const inside = async (ready, ...args) => {
      const [file, ...rest] = [...mounts.enter, process.execPath, ...args];
      const child = helpers.start(file, rest, { env: box.env });
      box.onClose(() => child.stop());
      await helpers.until(() => child.output().includes(ready));
    };
    const prepare = await begin(box, inside);
    return body(async (round) => {
      await sh(undo);
      box.write('started', '');
      await prepare?.(round);
      await delay(300);
      const made = Number(await sh(make));
      return (Number(await helpers.until(() => box.read('started').trim())) - made) / 1e6;
    });
  });

const serving = (need) => async (box, inside) => {
  await inside('is running jobs', helpers.CLI, 'serve');
  return (round) =>
    box.client.enqueue({
      name: `${round}`,
      command: commandIn(box),
      needs: { [need]: box.path('places/it') },
      notify: 'never',
    });
};

export async function measure() {
  const [listener, rows] = [await program('bare-disk-listener'), []];
  for (const [need, [what]] of Object.entries(CHANGES)) {
    const listening = (box, inside) =>
      inside('listening', listener, need, box.path('places/it'), commandIn(box));
    const samples = await withSide(need, serving(need), (lull) =>
      withSide(need, listening, (peer) => inTurns(ROUNDS, { lull, peer })),
    );
    rows.push({
      work: `${what}, until the command has started (p95)`,
      beside: 'a bare listener',
      lull: percentile(samples.lull, 0.95),
      peer: percentile(samples.peer, 0.95),
      unit: 'ms',
      atMost: 2,
    });
  }
  return rows;
}
