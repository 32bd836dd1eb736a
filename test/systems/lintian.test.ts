import { expect, onTestFinished, test } from 'vitest';
import { buildDeb } from '../package/support.js';
import { run, start } from '../support/processes.js';

/** What lintian says of Electron's own binaries is not Lull's to change. */
const ELECTRON = /\[opt\/Lull\/(lull|chrome[-_]\w+|lib[\w.]+)\]$/;

test.runIf(process.env.LULL_TEST_SYSTEM === 'lintian')(
  "lintian finds nothing in Lull's own part of the deb",
  { timeout: 900_000 },
  async () => {
    const builder = {
      DEBFULLNAME: 'Test Builder',
      DEBEMAIL: 'builder@example.org',
      LULL_HOMEPAGE: 'https://example.org/lull',
    };
    const { deb, remove } = await buildDeb({ ...process.env, ...builder });
    onTestFinished(remove);
    expect(await run('dpkg-deb', ['--field', deb, 'Maintainer', 'Homepage'])).toBe(
      'Maintainer: Test Builder <builder@example.org>\nHomepage: https://example.org/lull\n',
    );
    const { stdout } = await start('lintian', ['--tag-display-limit', '0', '--show-overrides', deb]).done;
    expect(stdout).toContain('O: lull: dir-or-file-in-opt');
    expect(stdout.split('\n').filter((line) => /^[EW]:/.test(line) && !ELECTRON.test(line))).toEqual([]);
  },
);
