import path from 'node:path';
import { expect } from 'vitest';
import { accessibilityFaults } from './window.js';

/** Checks the screen with axe, in dark and light. With LULL_TEST_SHOTS, also saves its pictures in that folder. */
export async function expectAccessible(page, name) {
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    const folder = process.env.LULL_TEST_SHOTS;
    if (folder) await page.screenshot({ path: path.join(folder, `${name}-${colorScheme}.png`) });
    expect(await accessibilityFaults(page)).toEqual([]);
  }
}

/** Presses Tab until `control` has the focus, and throws if it never does. */
export async function tabTo(page, control) {
  await control.waitFor();
  for (let presses = 0; presses < 60; presses++) {
    if (await control.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press('Tab');
  }
  throw new Error(`Tab does not reach ${control}`);
}
