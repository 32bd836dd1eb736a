// `npm test`: runs every test that this machine can, and ends with "N passed, N failed". Arguments go to vitest.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { missingPackages } from './desktop-packages.js';
import { ROOT, electronRuntime } from './electron-runtime.js';

const args = process.argv.slice(2);
// The unit tests need no desktop, so Electron is not fetched for them.
const isUnitOnly = args.filter((arg) => arg.startsWith('--project')).join() === '--project=unit';
const missing = process.platform === 'linux' && !isUnitOnly ? missingPackages() : [];
const install = `run: sudo apt-get install --no-install-recommends ${missing.join(' ')}`;

async function whyNoDesktop() {
  if (process.platform !== 'linux') return 'they run on Linux only';
  if (missingPackages('desktop').length) return install;
  return electronRuntime().then(
    () => null,
    (error) => error.message,
  );
}

const obstacle = isUnitOnly ? null : await whyNoDesktop();
if ((obstacle || missing.length) && process.env.CI === 'true' && process.platform === 'linux') {
  console.error(`The desktop tests cannot run; ${obstacle ?? install}`);
  process.exit(1);
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'lull-report-'));
const report = path.join(folder, 'report.json');
const vitest = [
  path.join(ROOT, 'node_modules', 'vitest', 'vitest.mjs'),
  'run',
  '--reporter=default',
  '--reporter=json',
  `--outputFile.json=${report}`,
];
const { status } = spawnSync(process.execPath, [...vitest, ...args], {
  cwd: ROOT,
  stdio: 'inherit',
  env: { ...process.env, LULL_TEST_NO_DESKTOP: obstacle ? '1' : '' },
});

const totals = fs.existsSync(report) ? JSON.parse(fs.readFileSync(report, 'utf8')) : {};
fs.rmSync(folder, { recursive: true });
const { numPassedTests: passed = 0, numFailedTests: failed = 0, numPendingTests: skipped = 0 } = totals;
if (obstacle) console.log(`The desktop tests were skipped; ${obstacle}`);
else if (missing.length) console.log(`Some desktop tests were skipped; ${install}`);
// A file that fails to load has no failed test to count.
console.log(
  `${passed} passed, ${status === 0 ? failed : Math.max(1, failed)} failed${skipped ? `, ${skipped} skipped` : ''}`,
);
process.exit(status ?? 1);
