// A day with Lull closed and a job that waits, through the crontab's own line. Debian's `faketime` supplies the day.
import { helpers, inSandbox, numberIn, onDesktop } from './support.js';

const RECHECK_MINUTES = 5;
const HOURLY = 60 / RECHECK_MINUTES;
const FIRINGS = 24 * HOURLY;
const TICKS_PER_SECOND = 100;

/** The processor time of all the children that this process has waited for, in seconds. */
const childrenTime = () =>
  (numberIn('self', 'stat', /\)(?: \S+){13} (\d+)/) + numberIn('self', 'stat', /\)(?: \S+){14} (\d+)/)) /
  TICKS_PER_SECOND;

/**
 * Runs the line as cron would at `count` firings, from the `nth` from now. Gives the processor time. They share
 * one start of `faketime`, which is no part of a real firing and costs a good part of one.
 */
async function fire(box, line, nth, count = 1) {
  const before = childrenTime();
  const times = Array.from({ length: count }, (_, index) => `+${(nth + index) * RECHECK_MINUTES}m`);
  const firings = ['/bin/sh', '-ec', 'for time; do FAKETIME=$time /bin/sh -c "$0"; done', line, ...times];
  const [file, ...args] = [...(box.around ?? []), 'faketime', '--exclude-monotonic', '-f', '+0', ...firings];
  await helpers.run(file, args, { env: box.env });
  return childrenTime() - before;
}

/** Installs the entry for a job that waits, and gives the command of its five-minute line. */
async function closedWith(box, needs) {
  delete box.env.NODE_EXTRA_CA_CERTS;
  const job = { name: 'backup', command: 'touch ran', cwd: box.home, notify: 'never', needs };
  await box.json('apply', box.write('jobs.json', JSON.stringify({ jobs: [job] })));
  await box.json('os', 'install');
  await box.json('run-due');
  return /^\*\/5 \* \* \* \* (.*)$/m.exec(box.read('crontab'))[1];
}

const day = (desktop, what, needsIn, arrive) =>
  inSandbox(desktop, (box) =>
    inSandbox(desktop, async (other) => {
      const line = await closedWith(box, needsIn(box));
      const fullStart = (await closedWith(other, needsIn(other))).replace(/^.*? \|\| /, '');
      let [lull, peer] = [0, 0];
      for (let nth = 1; nth <= FIRINGS; nth += HOURLY) {
        lull += await fire(box, line, nth, HOURLY);
        peer += await fire(other, fullStart, nth, HOURLY);
      }
      if (box.exists('ran') || other.exists('ran')) throw new Error(`the job did not wait for ${what}`);

      let firings = 0;
      await arrive(box);
      while (!box.exists('ran') && firings < FIRINGS) await fire(box, line, FIRINGS + ++firings);
      return [
        {
          work: `A day with Lull closed and a job that waits for ${what}: processor time`,
          ...{ lull, beside: `${FIRINGS} full starts`, peer, unit: 's', atMost: 0.1 },
        },
        {
          work: `From ${what} until the firing that starts the job, at most`,
          ...{ lull: firings * RECHECK_MINUTES, beside: 'the limit', peer: 5, unit: 'min', atMost: 1 },
        },
      ];
    }),
  );

/** Mounts the disk where only this sandbox's firings see it. */
function mountPrivately(box) {
  box.write('Backup/.keep', '');
  box.around = ['unshare', '--map-current-user', '--keep-caps', '--mount', 'sh', '-c'];
  box.around.push('mount -t tmpfs disk "$HOME/Backup" && exec "$@"', 'sh');
}

export const measure = () =>
  onDesktop(async (desktop) => {
    await desktop.setPower('battery');
    return [
      ...(await day(
        desktop,
        'the plug',
        () => ({ power: 'ac' }),
        () => desktop.setPower('ac'),
      )),
      ...(await day(desktop, 'a disk', (box) => ({ mounted: box.path('Backup') }), mountPrivately)),
    ];
  });
