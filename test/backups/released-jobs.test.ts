import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { backupBox, hasTools } from '../support/backups.js';
import { ROOT } from '../support/sandbox.js';

/* The first release wrote this store, and then ran its jobs after `setUp` with these results. Neither is ever edited. */
const fixture = path.join(ROOT, 'test', 'fixtures', 'format-1-backups');

test.runIf(hasTools)('backups that were stored before there was `tool` end as they did then', async () => {
  const { setUp, results } = JSON.parse(fs.readFileSync(`${fixture}.json`, 'utf8'));
  const box = backupBox(onTestFinished, { megabytes: 0 });
  fs.cpSync(fixture, box.lullHome, { recursive: true });
  await box.sh(setUp);
  await box.serveAsUser();
  for (const [name, expected] of Object.entries(results)) {
    const { state } = await box.client.wait(name);
    const runs = (await box.client.history(name)).map(({ result, exitCode }) => [result, exitCode]);
    expect({ state, runs }, name).toEqual(expected);
  }
});
