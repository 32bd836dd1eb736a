import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { shellWord } from '../../main/base/quote.js';
import { HOUR, MINUTE, SECOND } from '../../main/base/units.js';
import { entryName } from '../../main/wake/record.js';
import { buildDeb } from '../package/support.js';
import { run } from '../support/processes.js';
import { USER, createGuest } from './guest.js';

const STATE = `${USER.home}/.local/share/lull`;
const NAME = entryName(STATE);
const MANAGER = `user@${USER.uid}.service`;

describe.runIf(process.env.LULL_TEST_SYSTEM === 'systemd')(
  'under a live systemd',
  { timeout: 15 * MINUTE },
  () => {
    let guest;
    let built;

    const lull = async (words) => JSON.parse(await guest.user(`lull ${words} --json 2>/dev/null`));
    const iso = (time) => new Date(time).toISOString();
    /** Each run adds the guest's time to a file of the job's name. */
    const STAMP = 'date +%s >> "out/$LULL_JOB"';
    const apply = (...jobs) => {
      const file = JSON.stringify({
        jobs: jobs.map((job) => ({ command: STAMP, cwd: '~', notify: 'never', ...job })),
      });
      return guest.user(`printf %s ${shellWord(file)} | lull apply -`);
    };
    const install = async (...jobs) => {
      await apply(...jobs);
      expect((await lull('os install')).wake).toMatchObject({ installed: true, backend: 'systemd' });
    };
    const runsOf = async (job) =>
      (await guest.user(`cat out/${job} 2>/dev/null || true`))
        .split('\n')
        .flatMap((line) => (line ? line * SECOND : []));
    const hasRun = (job) => guest.until(`test -s out/${job}`);
    const unit = (property) => `systemctl --user show --value --property=${property} ${NAME}.service`;
    const isClosed = () => guest.until(`! pgrep -x lull && [ "$(${unit('ActiveState')})" = inactive ]`);
    const inAnHour = async () => Math.ceil((await guest.now()) / (5 * MINUTE)) * 5 * MINUTE + HOUR + MINUTE;
    /** Sets the clock to shortly before `time`, and lets Lull see that, so that it is the timer that fires at `time`. */
    const approach = async (time, lead = 40 * SECOND) => {
      await guest.setClock(time - lead);
      await isClosed();
      expect(await guest.now()).toBeLessThan(time);
    };
    const managerIs = (state) => guest.until(`[ "$(systemctl is-active ${MANAGER})" = ${state} ]`);
    const logIn = async () => {
      const session = `-p PAMName=login -p User=${USER.name} -E XDG_SESSION_TYPE=wayland -E XDG_SEAT=seat0 -E XDG_VTNR=1`;
      await guest.root(`systemd-run --collect ${session} sleep infinity`);
      await managerIs('active');
    };
    const logOut = () =>
      guest.root(`loginctl terminate-session $(sed -n 's/^DISPLAY=//p' /run/systemd/users/${USER.uid})`);
    const linger = (on) => guest.root(`loginctl ${on ? 'enable' : 'disable'}-linger ${USER.name}`);
    /** Gives the time at which the guest woke. `first` may set an alarm. */
    const suspend = async (first = '') => {
      const count = 'cat /sys/power/suspend_stats/success';
      const script = `before=$(${count}); ${first}\nsystemctl suspend; while [ "$(${count})" = "$before" ]; do sleep 1; done`;
      await guest.root(script);
      return guest.now();
    };
    const filesOfEntry = () =>
      guest.user(
        `find . /run/user/${USER.uid} -name inaccessible -prune -o \\( -name '*${NAME}*' -o -name os.json -o -name '*.sh' \\) -print`,
      );

    beforeAll(async () => {
      built = await buildDeb();
      guest = await createGuest({ lull: built.deb, earlier: process.env.LULL_TEST_EARLIER_DEB ?? built.deb });
      await guest.boot();
      console.log(await guest.root('systemctl --version | head -1'));
    }, 20 * MINUTE);
    afterAll(async () => {
      await guest?.close();
      built?.remove();
    });

    beforeEach(async () => {
      await linger(true);
      await managerIs('active');
      await guest.user('rm -rf out; mkdir out');
    });
    afterEach(async ({ task }) => {
      if (task.result?.state === 'fail') console.log(await guest.root('date; journalctl -n 40 --no-pager'));
      await guest.user(`lull os uninstall; systemctl --user stop ${NAME}.service || true; rm -rf ${STATE}`);
      await guest.root('timedatectl set-timezone UTC');
    }, 5 * MINUTE);

    test('the self-test passes, and leaves no unit behind', async () => {
      const report = await lull('doctor --self-test');
      console.log(
        await run(process.execPath, ['scripts/judge-self-test.js'], { input: JSON.stringify(report) }),
      );
      expect(report.steps.find(({ name }) => name === 'wake-up').message).toMatch(/^systemd/);
      expect(
        await guest.user("find . -name '*lull-*'; systemctl --user list-units --all --no-legend 'lull-*'"),
      ).toBe('');
    });

    test('a job runs with Lull closed, no process stays, and uninstalling leaves nothing', async () => {
      const at = await inAnHour();
      await install({ name: 'job', at: iso(at) });
      expect((await lull('os status')).wake.nextWakeAt).toBe(iso(at));
      // As a script of many `lull add` does, on a machine that is quick enough to reach the start limit.
      await guest.user(`for n in 1 2 3 4 5 6 7 8; do systemctl --user restart ${NAME}.timer; done`);
      await approach(at);
      await hasRun('job');
      await isClosed();
      expect(await runsOf('job')).toEqual([expect.toSatisfy((time) => time >= at && time < at + MINUTE)]);

      expect(await filesOfEntry()).not.toBe('');
      await lull('os uninstall');
      expect(await filesOfEntry()).toBe('');
      expect(await guest.user(`systemctl --user list-units --all --no-legend 'lull-*'`)).toBe('');
    });

    test('deadlines that passed while it was off are made up once', async () => {
      await install({ name: 'hourly', every: '1h', delay: '1h' });
      const back = (await guest.now()) + 3.25 * HOUR;
      await guest.powerOff();
      await guest.boot(back);
      await hasRun('hourly');
      await isClosed();
      expect((await lull('history hourly')).runs).toMatchObject([{ result: 'succeeded', missed: 3 }]);
      expect(Date.parse((await lull('os status')).wake.nextWakeAt)).toBeGreaterThan(back + 30 * MINUTE);
    });

    test('a run that outlasts every recheck loses no wake-up, and keeps the machine awake', async () => {
      await logIn();
      await guest.user('systemctl --user set-environment DISPLAY=:7');
      const at = await inAnHour();
      await install(
        {
          name: 'long',
          command: `${STAMP}; until [ -e out/go ]; do sleep 1; done`,
          longRunning: true,
          timeout: '1d',
        },
        { name: 'during', at: iso(at) },
        { name: 'after', at: iso(at + HOUR) },
      );
      await hasRun('long');
      await guest.until(`systemd-inhibit --list --no-legend | grep '^Lull.* sleep .*block'`);
      await guest.setClock(at);
      await hasRun('during');
      await guest.user('touch out/go');
      await isClosed();
      expect(await guest.root('systemd-inhibit --list')).not.toContain('Lull');
      await approach(at + HOUR);
      await hasRun('after');
      expect(await runsOf('long')).toHaveLength(1);
      await logOut();
    });

    test('a time that comes while the service is active is not lost', async () => {
      const at = await inAnHour();
      await install({ name: 'job', at: iso(at) });
      const dropIn = `.config/systemd/user/${NAME}.service.d`;
      await guest.user(`mkdir ${dropIn}; touch out/hold
      printf '[Service]\\nTimeoutSec=10min\\nExecStartPost=/bin/sh -c "while [ -e %%h/out/hold ]; do sleep 1; done"\\n' > ${dropIn}/hold.conf
      systemctl --user daemon-reload; rm ${STATE}/nothing-due.sh`);
      await guest.setClock(at - 30 * SECOND);
      await guest.until(`[ $(date +%s) -gt ${at / SECOND + 2} ]`);
      expect(await guest.user(unit('ActiveState'))).toBe('activating');
      expect(await runsOf('job')).toEqual([]);
      await guest.user(`rm -r out/hold ${dropIn}`);
      await hasRun('job');
    });

    test('a job that sleep delayed runs on waking', async () => {
      const at = await inAnHour();
      await install({ name: 'job', at: iso(at) });
      // An emulated machine may need over a minute to get to sleep.
      await approach(at, 2 * MINUTE);
      const woke = await suspend('rtcwake -m no -s 135');
      await hasRun('job');
      expect(woke).toBeGreaterThan(at + 10 * SECOND);
      expect(await runsOf('job')).toEqual([expect.toSatisfy((time) => time > at + 10 * SECOND)]);
    });

    test('"wake" wakes the machine, once the manager has been allowed to as Lull says', async () => {
      const at = await inAnHour();
      await install({ name: 'plain', at: iso(at - 10 * MINUTE), missed: 'skip' });
      const alarmCheck = async () =>
        JSON.parse(await guest.user('lull doctor --json || true')).checks.find(
          ({ name }) => name === 'wake from sleep',
        );
      const applied = await apply({ name: 'alarm', at: iso(at), wake: true });
      const { status } = await alarmCheck();
      console.log(`Without any change to the system, doctor says: ${status}`);
      expect(applied.includes('AmbientCapabilities=CAP_WAKE_ALARM')).toBe(status !== 'ok');
      if (status !== 'ok') {
        await guest.root(`mkdir /etc/systemd/system/${MANAGER}.d; cd /etc/systemd/system/${MANAGER}.d
        printf '[Service]\\nAmbientCapabilities=CAP_WAKE_ALARM\\n' > override.conf
        systemctl daemon-reload; systemctl restart ${MANAGER}`);
        await lull('os install');
        expect(await alarmCheck()).toMatchObject({ status: 'ok' });
      }
      await approach(at, MINUTE);
      // Nothing else would ever end this sleep.
      expect(await suspend()).toBeGreaterThanOrEqual(at - 2 * SECOND);
      await hasRun('alarm');
      await isClosed();
      expect(await filesOfEntry()).not.toContain('alarm');
    });

    test('after run-due is killed in mid-job, the job runs again within a minute', async () => {
      await install({ name: 'job', command: `${STAMP}; [ "$LULL_ATTEMPT" = 2 ] || exec sleep 6000` });
      await hasRun('job');
      await guest.user(`kill -KILL $(${unit('MainPID')})`);
      const killed = await guest.now();
      await guest.until('[ $(wc -l < out/job) = 2 ] && ! pgrep -f "^sleep 6000"');
      const again = (await runsOf('job'))[1] - killed;
      console.log(`It ran again after ${again / SECOND} s`);
      expect(again).toBeLessThan(MINUTE);
      await isClosed();
      expect((await lull('history job')).runs).toMatchObject([
        { stopReason: 'crash' },
        { result: 'succeeded' },
      ]);
    });

    test('follows a changed zone, and a clock that is set forward or back', async () => {
      const midnight = Math.ceil((await guest.now()) / (24 * HOUR)) * 24 * HOUR;
      const armedAt = (time) =>
        guest.until(
          `grep -m1 ^OnCalendar .config/systemd/user/${NAME}.timer | grep '${iso(time).slice(0, 16).replace('T', ' ')}'`,
        );
      await guest.setClock(midnight + HOUR);
      await install({ name: 'noon', cron: '0 12 * * *' });
      await armedAt(midnight + 12 * HOUR);
      await guest.root('timedatectl set-timezone Asia/Tokyo');
      await armedAt(midnight + 3 * HOUR);
      await guest.setClock(midnight + 4 * HOUR);
      await hasRun('noon');
      await armedAt(midnight + 27 * HOUR);
      await isClosed();
      await guest.setClock(midnight - 72 * HOUR);
      await armedAt(midnight - 69 * HOUR);
      expect(await runsOf('noon')).toHaveLength(1);
      await guest.setClock(midnight + 5 * HOUR);
    });

    test('after a logout, a job runs with linger; without, at the next login and inside its desktop', async () => {
      const at = await inAnHour();
      await logIn();
      await install(
        { name: 'lingering', at: iso(at) },
        {
          name: 'waiting',
          at: iso(at + HOUR),
          command: `echo "$WAYLAND_DISPLAY $SSH_AUTH_SOCK" > out/seen; ${STAMP}`,
        },
      );
      await logOut();
      await approach(at);
      await hasRun('lingering');
      await isClosed();

      await linger(false);
      await managerIs('inactive');
      await guest.setClock(at + HOUR + 20 * MINUTE);
      expect(await runsOf('waiting')).toEqual([]);
      await logIn();
      // As a desktop does, some seconds after systemd has started Lull.
      await guest.until('pgrep -x lull');
      await guest.user('systemctl --user set-environment WAYLAND_DISPLAY=wayland-7 SSH_AUTH_SOCK=/dev/null');
      await hasRun('waiting');
      expect(await guest.user('cat out/seen')).toMatch(/^wayland-7 /);
      await linger(true);
      await logOut();
    });

    test('a job that waits for a path does not start Lull until that is there', async () => {
      await install({ name: 'job', needs: { path: '~/out/disk' } });
      await guest.until(`grep out/disk ${STATE}/nothing-due.sh`);
      await isClosed();
      const nextMark = async () => Math.ceil((await guest.now()) / (5 * MINUTE) + 0.2) * 5 * MINUTE;
      const script = () => guest.user(`cat ${STATE}/nothing-due.sh`);
      const [before, mark] = [await script(), await nextMark()];
      await approach(mark, 10 * SECOND);
      await guest.until(`[ $(date +%s) -gt ${mark / SECOND + 3} ]`);
      await isClosed();
      expect(await guest.user(`systemctl --user show --value -p LastTriggerUSec ${NAME}.timer`)).toContain(
        iso(mark).slice(11, 17),
      );
      // Each start of Lull rewrites it.
      expect(await script()).toBe(before);

      await guest.user('touch out/disk');
      await hasRun('job');
      expect((await runsOf('job'))[0]).toBeLessThan(mark + 4 * MINUTE);
    });

    test('a mount starts the job that waits for it, ahead of the next recheck', async () => {
      const place = `/media/${USER.name}/My Disk`;
      await install({ name: 'job', needs: { mounted: { label: 'My Disk' } } });
      await guest.until('ls .config/systemd/user/media-*.mount.wants');
      await isClosed();
      const mark = (await inAnHour()) - MINUTE;
      await guest.setClock(mark + SECOND);
      await guest.until(`[ $(date +%s) -gt ${mark / SECOND + 75} ]`);
      await isClosed();
      await guest.root(`mkdir -p '${place}'; mount -t tmpfs none '${place}'`);
      await hasRun('job');
      await guest.root(`umount '${place}'`);
      expect((await runsOf('job'))[0]).toBeLessThan(mark + 5 * MINUTE);
    });

    test('with its heartbeat slowed down, a running Lull hears of a set clock and of an unannounced sleep', async () => {
      const at = await inAnHour();
      await apply({ name: 'timed', at: iso(at) }, { name: 'resumed', on: 'resume' });
      await guest.user('systemd-run --user --collect --unit=serve lull serve');
      await guest.until(`test -S ${STATE}/lull.sock`);
      // The beat after this one is two minutes on.
      await guest.until('[ $(ps -o etimes= -p $(pgrep -xo lull)) -gt 135 ]');
      const set = at + SECOND;
      await guest.setClock(set);
      await hasRun('timed');
      expect((await runsOf('timed'))[0] - set).toBeLessThan(25 * SECOND);

      // A clock that is set forward counts as a sleep too.
      await guest.until('test -s out/resumed && rm out/resumed');
      await guest.root('rtcwake --mode mem --seconds 45');
      const woke = await guest.now();
      await hasRun('resumed');
      expect((await runsOf('resumed')).map((time) => time - woke < 25 * SECOND)).toEqual([true]);
      await guest.user('systemctl --user stop serve');
    });

    test('jobs and the entry outlive an upgrade, and a removed package fails nothing', async () => {
      const at = await inAnHour();
      if (process.env.LULL_TEST_EARLIER_DEB) await guest.root('dpkg --install /root/earlier.deb');
      await install({ name: 'job', at: iso(at) }, { name: 'orphan', at: iso(at + HOUR) });
      await guest.root('dpkg --install /root/lull.deb');
      // The first start of the new version rewrites the entry, which is slow under emulation.
      await approach(at, 10 * MINUTE);
      await approach(at);
      await hasRun('job');
      await isClosed();
      expect((await lull('os status')).wake.nextWakeAt).toBe(iso(at + HOUR));

      await guest.root('mv /opt/Lull /opt/away');
      await guest.setClock(at + HOUR);
      await guest.user(`systemctl --user start ${NAME}.service`);
      expect(await guest.user(unit('ActiveState,NRestarts'))).toBe('0\ninactive');
      await guest.root('mv /opt/away /opt/Lull');
    });
  },
);
