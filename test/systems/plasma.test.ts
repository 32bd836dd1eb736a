import { expect, test } from 'vitest';
import { until } from '../support/until.js';
import { plasma, plasmaWayland } from './plasma.js';
import { CHOICES, describeRealDesktop } from './real-desktop.js';

describeRealDesktop([plasma, plasmaWayland], (ui) => {
  test("a failure pops up after the job's success has expired", async () => {
    await ui.box.startApp('--hidden');
    await ui.box.finish({ name: 'sync', command: '[ ! -e ~/tried ] && touch ~/tried' });
    await ui.seesPopUp('sync succeeded');
    // Its time runs only while the user is there.
    await until(async () => {
      await ui.moveAway();
      return !(await ui.popUp()).length;
    }, 'the pop-up to expire');
    await ui.box.client.run('sync');
    await ui.seesPopUp('sync failed', 'Retry');
  });

  test('all eight choices are buttons', async () => {
    await ui.box.startApp('--hidden');
    await ui.box.client.enqueue({ name: 'many', remind: { text: 'Which day?', choices: CHOICES } });
    await ui.seesPopUp('Which day?', ...CHOICES, 'Snooze');
    await ui.picture('choices');
    await ui.press('Never');
    await ui.box.job('many', ({ output }) => output?.reply === 'Never');
  });

  test("a reply is typed into the notification's own field", async () => {
    const typed = '12.50 <b>&amp;';
    await ui.box.startApp('--hidden');
    await ui.box.client.enqueue({ name: 'ask', remind: { text: 'How much?', reply: true } });
    await ui.press('Reply');
    await until(async () => !(await ui.seesPopUp('How much?')).includes('Snooze'), 'the field');
    await ui.type(typed);
    await ui.seesPopUp(/12.50/);
    await ui.picture('reply');
    await ui.enter();
    expect((await ui.box.job('ask', ({ output }) => output?.reply)).output).toEqual({ reply: typed });
  });
});
