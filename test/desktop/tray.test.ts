import { expect, test } from 'vitest';
import { appIsUp, launchApp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { isAlive } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

describeOnDesktop('the tray', (desktop) => {
  async function running() {
    const box = sandbox(desktop.env);
    const app = await startApp(box);
    await appIsUp(box);
    return { box, app };
  }
  const tooltip = async () => (await desktop.trayItem()).properties.ToolTip[2];

  test('runs, pauses, resumes and cancels a job', async () => {
    const { box } = await running();
    await box.client.enqueue({
      name: 'sync',
      command: 'echo $$ > pid; exec sleep 600',
      every: '1h',
      delay: '1h',
    });

    await desktop.clickTray(/^sync — Next run/, 'Pause');
    await box.job('sync', (job) => job.paused);
    await desktop.clickTray(/^All jobs/, /^sync — Paused/, 'Resume');
    await desktop.clickTray(/^sync — Next run/, 'Run now');
    const pid = Number(await until(() => box.read('pid')));
    await until(async () => (await tooltip()) === 'Lull: running sync');
    await desktop.clickTray(/^sync — Running/, 'Cancel');

    const job = await box.job('sync', ({ state }) => state === 'enqueued');
    expect(job.recent).toEqual(['cancelled']);
    expect(job.nextRunAt).not.toBeNull();
    expect(isAlive(pid)).toBe(false);
  });

  test('skips a run without ending the schedule, and shows an override until it ends', async () => {
    const { box } = await running();
    const job = { name: 'sync', command: 'true', every: '1h', delay: '1h', needs: { power: 'ac' } };
    const first = Date.parse((await box.client.enqueue(job)).nextRunAt);
    await desktop.clickTray(/^sync — Next run/, 'Skip next run');
    await box.job('sync', ({ nextRunAt }) => Date.parse(nextRunAt) === first + 3_600_000);

    expect((await box.lull('signals', 'set', 'power=battery', '--for', 'soon')).code).toBe(2);
    await box.lull('signals', 'set', 'power=battery', '--for', '2h');
    await desktop.trayEntry(/^sync — /, 'Run when ready');
    await desktop.clickTray(/^Acting as if on battery, until/, 'End the override');
    await until(async () => (await tooltip()) === 'Lull');
    expect((await box.json('signals')).overrides).toEqual({});
  });

  test('pause all holds jobs back until it is lifted', async () => {
    const { box } = await running();
    await desktop.clickTray('Pause all', 'For an hour');
    await until(async () => (await tooltip()) === 'Lull: all jobs are paused');
    expect(await box.client.enqueue({ name: 'held', command: 'true' })).toMatchObject({
      state: 'enqueued',
      reason: 'All jobs are paused',
    });

    await desktop.clickTray(/^Resume all \(paused until/);
    expect((await box.client.wait('held')).state).toBe('succeeded');
  });

  test('shows runs and failures, each with an icon of its own, and names as text', async () => {
    const { box } = await running();
    const icon = async () => JSON.stringify((await desktop.trayItem()).properties.IconPixmap);
    await desktop.trayEntry('No jobs yet');
    const icons = new Set([await until(icon)]);
    const nextIcon = async () =>
      icons.add(await until(async () => !icons.has(await icon()) && icon(), 'another icon'));

    await box.client.enqueue({
      name: 'R&D_<b>',
      command: 'echo "::progress 40% Copying"; until [ -e go ]; do sleep 0.1; done; echo no disk >&2; exit 3',
    });
    await desktop.trayEntry(/^R&D__?<b> — Running$/);
    await nextIcon();
    box.write('go', '');
    await desktop.trayEntry(/^R&D__?<b> — Failed: exit 3: no disk$/);
    await nextIcon();
    await desktop.trayEntry('1 needs you');
    await desktop.clickTray('Pause all', 'Until resumed');
    await box.json('rm', '--all');
    await nextIcon();
    expect(icons.size).toBe(4);
  });

  test('stays short with 1,000 jobs', async () => {
    const { box } = await running();
    await box.client.enqueueAll(
      Array.from({ length: 1000 }, (_, n) => ({ name: `job ${n}`, command: 'true', delay: `${n + 60}m` })),
    );

    const all = await desktop.trayEntry('All jobs (1000)');
    expect(all.items.at(-1).label).toBe('975 more in the window…');
    const labels = (await desktop.trayMenu()).map(({ label }) => label);
    expect(labels.length).toBeLessThan(15);
    expect(labels[0]).toBe('All 1,000 jobs are fine');
    expect(labels[labels.indexOf('Next') + 1]).toMatch(/^job 0 — Runs/);
  });

  test('Quit stops a running job, which runs again at the next start', async () => {
    const { box, app } = await running();
    await box.client.enqueue({ name: 'long', command: '[ "$LULL_ATTEMPT" = 2 ] || exec sleep 600' });
    await desktop.trayEntry(/^long — Running/);
    await desktop.clickTray('Quit');
    expect(await app.exited).toBe(0);

    await startApp(box);
    await box.job('long', ({ state }) => state === 'succeeded');
    expect(await box.client.history('long')).toMatchObject([
      { result: 'stopped', stopReason: 'quit' },
      { result: 'succeeded' },
    ]);
  });

  test('so does the signal of a logout, also after a setting has been saved', async () => {
    const { box, app } = await running();
    await box.client.api.call('settings.set', { keepDays: 7 });
    await box.client.enqueue({ name: 'long', command: 'echo $$ > pid; exec sleep 600' });
    const pid = Number(await until(() => box.read('pid')));
    await app.stop();
    expect([await app.exited, isAlive(pid)]).toEqual([0, false]);
  });

  test('starting Lull again opens the window; closing that leaves the scheduler running', async () => {
    const box = sandbox(desktop.env);
    const app = await launchApp(box);
    await desktop.trayEntry('Open Lull');
    expect(app.windows()).toEqual([]);

    expect(await (await startApp(box)).exited).toBe(0);
    await (await app.window()).close();
    await until(() => app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().length === 0));
    expect((await box.finish({ name: 'after', command: 'true' })).state).toBe('succeeded');
  });

  test('comes to a panel that starts after Lull; until then the window says, once, how to get one', async () => {
    await desktop.stopService('panel');
    const box = sandbox(desktop.env);
    try {
      const app = await launchApp(box);
      await (await app.window()).getByText('Lull has found no tray').waitFor();
      await until(async () => (await box.client.api.call('settings.get', {})).toldOfTray);
    } finally {
      await desktop.startService('panel');
    }
    await desktop.trayEntry('Open Lull');
  });

  test('is a client of a running "lull serve", and takes over when that ends', async () => {
    const box = sandbox(desktop.env);
    const server = await box.serve();
    await startApp(box);
    await box.client.enqueue({ name: 'later', command: 'true', delay: '1h' });
    await desktop.trayEntry(/^later — Runs/);

    await server.stop();
    await appIsUp(box);
    await desktop.clickTray(/^later — Runs/, 'Run now');
    await box.job('later', ({ state }) => state === 'succeeded');
    expect(await box.client.history('later')).toHaveLength(1);
  });
});
