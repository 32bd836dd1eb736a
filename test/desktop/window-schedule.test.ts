import { expect, test } from 'vitest';
import { expectAccessible } from '../support/prechecks.js';
import { describeWindow } from '../support/window.js';

describeWindow('a schedule in words', (ui) => {
  async function begin() {
    await ui.button('New job').click();
    await ui.field('Name').fill('mail');
    await ui.field('Command').fill('true');
  }

  test('names both readings of a length and of a zone', async () => {
    await begin();
    await ui.field('Every').fill('1M');
    await ui.sees('could be minutes or months');
    await ui.field('In words').fill('every day at 9 BST');
    await ui.sees('could be Europe/London or Asia/Dhaka');
  });

  test('sets the controls, is said back, and can be changed by them', async () => {
    await begin();
    await ui.field('In words').pressSequentially('every weekday at 9 and 17:30 from 2099-01-05');
    await ui.sees('On Monday to Friday, at 09:00 and 17:30, from 2099-01-05');
    await ui.sees('5 Jan 2099 17:30');
    expect(await ui.field('At').inputValue()).toBe('09:00, 17:30');
    await expectAccessible(ui.page, 'in-words');
    await ui.page.getByText('fri', { exact: true }).click();
    await ui.field('On').fill('last');
    await ui.sees('On Monday to Thursday and the last day of the month');
    await ui.button('Save').click();
    await ui.page.getByRole('heading', { name: 'mail' }).waitFor();
    expect((await ui.box.client.get('mail')).definition).toMatchObject({
      at: '09:00, 17:30',
      days: ['mon', 'tue', 'wed', 'thu', 'last'],
    });
  });

  test('that can mean two things is not saved, and one in the past gets a warning', async () => {
    await begin();
    await ui.field('In words').fill('01/02/2099 9am');
    await ui.sees('write 2099-02-01 9am or 2099-01-02 9am');
    await ui.button('Save').click();
    await ui.field('In words').fill('4 Jan 2020 9am');
    await ui.sees('has passed, which means at once');
    expect(await ui.box.client.query()).toEqual([]);
  });
});
