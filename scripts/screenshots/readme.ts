// The README's two pictures, of the installed deb on GNOME.
import path from 'node:path';
import { onTestFinished, test } from 'vitest';
import { MINUTE } from '../../main/base/units.js';
import { ROOT } from '../../test/support/sandbox.js';
import { withoutRealSchedulers } from '../../test/support/stand-ins.js';
import { until } from '../../test/support/until.js';
import { controlsOf } from '../../test/support/window.js';
import { gnome } from '../../test/systems/gnome.js';
import { logIn } from '../../test/systems/login.js';
import { setScene } from './scene.js';

const MENU =
  "Object.entries(Main.panel.statusArea).find(([name]) => name.startsWith('appindicator'))[1].menu";

/** Saves a part of the screen, once it has stopped changing. */
async function save(login, name, { x, y, width, height }) {
  const crop = ['-window', 'root', '-crop', `${width}x${height}+${x}+${y}`, '+repage'];
  let last;
  await until(async () => {
    const previous = last;
    last = await login.exec('import', '-pause', '1', ...crop, '-format', '%#', 'info:');
    return previous === last;
  });
  await login.exec('import', ...crop, '-strip', path.join(ROOT, 'docs', 'images', name));
}

test.skipIf(process.env.LULL_GALLERY)('the tray and the window', { timeout: 30 * MINUTE }, async () => {
  const login = await logIn(gnome);
  onTestFinished(login.close);
  const box = withoutRealSchedulers(await login.sandbox());
  onTestFinished(box.close);
  await setScene(box);
  await box.own();
  await login.reset();
  await Promise.all([login.setPower('battery'), login.setTray(true)]);
  // This icon only tells that the shell is under test.
  await login.inShell('void Main.panel.statusArea.quickSettings._unsafeMode.hide()');
  const app = await box.startApp('--hidden');
  await box.json('os', 'install', '--login');
  await box.client.run('Copy photos to the NAS');
  await box.client.run('Renew certificates');
  await login.trayEntry(/ — Running/);
  await until(async () => (await login.listed()).some(({ title }) => title === 'Renew certificates failed'));
  await login.clear();

  await login.click(async () => (await login.trayIcons())[0], 'the icon');
  await until(async () => (await login.words()).some(({ text }) => text === 'Quit'), 'the menu');
  const [left, bottom, screenWidth] = await login.inShell(
    `const { actor } = ${MENU}; [actor.x, actor.y + actor.height, global.stage.width].map(Math.round)`,
  );
  await save(login, 'tray.png', { x: left - 12, y: 0, width: screenWidth - left + 12, height: bottom + 12 });
  await login.xdotool('key', 'Escape', 'mousemove', 5, 500);

  await login.clickTray('Open Lull');
  const page = await app.window();
  await controlsOf(page).sees('62%');
  await page.evaluate(() => document.activeElement.blur());
  // Without a graphics card, the shell shows a frame well after the page has drawn it.
  await page.screenshot();
  await login.xdotool('sleep', 2);
  const frame = await until(() =>
    login.inShell(
      'const { x, y, width, height } = global.display.focus_window.get_frame_rect(); [x, y, width, height]',
    ),
  );
  const [x, y, width, height] = frame;
  await save(login, 'window.png', { x: x - 12, y: y - 12, width: width + 24, height: height + 24 });
});
