import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { expectAccessible, tabTo } from '../support/prechecks.js';
import { sandbox } from '../support/sandbox.js';
import { withoutRealSchedulers } from '../support/stand-ins.js';
import { answerDialogs, controlsOf, windowOf } from '../support/window.js';

describeOnDesktop('moving in', (desktop) => {
  test('from the first start to an imported timer that has run and been announced, by clicks alone', async () => {
    const box = withoutRealSchedulers(sandbox({ ...desktop.env, XDG_CONFIG_HOME: '', XDG_DATA_HOME: '' }));
    box.write('Documents/letter.txt', 'Dear reader');
    box.write('.config/systemd/user/backup.timer', '[Timer]\nOnCalendar=Mon..Fri 19:00\nPersistent=true\n');
    // The test's own unit, which touches only its sandbox.
    const service = '[Service]\nExecStart=rsync -a %h/Documents/ %h/copy/\nPrivateTmp=yes\n';
    box.write('.config/systemd/user/backup.service', service);
    box.write('crontab', '@weekly ~/bin/tidy\n');
    const app = await launchApp(box, { firstStart: true });
    const page = await windowOf(app);
    const ui = controlsOf(page);

    await ui.sees('This computer already has 2 jobs of yours');
    await expectAccessible(page, 'first-start');
    await tabTo(page, ui.button('Bring them in…'));
    await ui.button('Bring them in…').click();
    await ui.sees('At 19:00, on Monday to Friday');
    await ui.sees('Not carried over: PrivateTmp');
    await page.getByLabel('Suggested: wait for mains power').check();
    await ui.field('tidy').uncheck();
    await expectAccessible(page, 'import');
    await tabTo(page, ui.button('Import 1 job'));
    await ui.button('Import 1 job').click();
    await ui.sees('systemctl --user disable --now backup.timer');
    await ui.button('Run now').and(page.locator('dialog *')).click();
    await desktop.notification('backup succeeded');
    await tabTo(page, ui.button('Resume'));
    await ui.button('Resume').click();
    await ui.sees(/Succeeded · Next run/);
    await expectAccessible(page, 'hand-over');
    expect(box.read('copy/letter.txt')).toBe('Dear reader');
    expect(box.read('.config/systemd/user/backup.service')).toBe(service);
    expect((await box.client.get('backup')).definition).toMatchObject({
      tool: 'rsync',
      needs: { power: 'ac' },
    });

    await ui.press('Escape');
    await answerDialogs(app, box.write('old/anacrontab', '7 10 weekly-report make report\n'));
    await ui.choose('Import, export and help', 'Import from another scheduler…');
    await ui.sees('In Lull already');
    await ui.field('Kind of file').selectOption('anacrontab');
    await ui.button('Open files…').click();
    await ui.sees('make report');
    await ui.field('weekly-report').press('Enter');
    await ui.sees('put a # before its line in');
    expect((await box.client.query()).map(({ name }) => name)).toEqual(['backup', 'weekly-report']);
    expect(page.errors).toEqual([]);
  });
});
