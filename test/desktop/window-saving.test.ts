import fs from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../support/until.js';
import { answerDialogs, describeWindow } from '../support/window.js';

describeWindow('saving over a file from the window', (ui) => {
  /** Gives a function that waits for the question. */
  async function answerQuestion(button) {
    await ui.app.evaluate(({ dialog }, label) => {
      globalThis.asked = undefined;
      dialog.showMessageBox = async (_window, { message, buttons }) => {
        globalThis.asked = message;
        return { response: buttons.indexOf(label) };
      };
    }, button);
    return () => until(() => ui.app.evaluate(() => globalThis.asked), 'the question');
  }
  const exportAll = () => ui.choose('Import, export and help', 'Export all jobs…');

  test('an export replaces a file only after a yes', async () => {
    await ui.box.client.enqueue({ name: 'a', command: 'true', delay: '1h' });
    await answerDialogs(ui.app, ui.box.write('mine.yaml', 'mine'));
    await answerQuestion('Cancel');
    expect(await ui.page.evaluate(() => window.lull.request('export-jobs', []))).toEqual({ value: null });
    expect(ui.box.read('mine.yaml')).toBe('mine');

    const asked = await answerQuestion('Replace');
    await exportAll();
    expect(await asked()).toBe('Replace "mine.yaml"?');
    await ui.sees('Exported 1 job');
    expect(ui.box.read('mine.yaml')).toContain('name: a');
  });

  test("choosing a download's file asks too", async () => {
    const file = ui.box.write('thesis.pdf', 'mine');
    await answerDialogs(ui.app, file);
    const choose = () => ui.page.evaluate(() => window.lull.request('choose-path', 'new-file'));
    await answerQuestion('Cancel');
    expect(await choose()).toEqual({ value: null });
    await answerQuestion('Replace');
    expect(await choose()).toEqual({ value: file });
  });

  test('a linked file is never replaced, by whatever path', async () => {
    const text = "# mine\njobs: [{ name: b, command: 'true', cron: '0 3 29 2 *' }]\n";
    const file = ui.box.write('dotfiles/jobs.yaml', text);
    await ui.call('links.add', { path: file });
    fs.symlinkSync(file, ui.box.path('alias.yaml'));
    await answerDialogs(ui.app, ui.box.path('alias.yaml'));
    await answerQuestion('Replace');
    await exportAll();
    await ui.sees('is a linked job file');
    expect(ui.box.read('dotfiles/jobs.yaml')).toBe(text);
    await ui.call('links.remove', { path: file });
  });
});
