import { expect, test } from 'vitest';
import { withCrontab } from '../support/stand-ins.js';
import { sandbox, served } from '../support/sandbox.js';

const CRONTAB = '@daily echo one\n99 * * * * echo two\n@reboot echo three\n';

test('adds paused jobs once, and says how to switch the old lines off', async () => {
  const box = withCrontab(sandbox());
  box.write('crontab', CRONTAB);
  await box.json('os', 'install');
  const before = box.read('crontab');
  expect(await box.json('import', 'crontab', '--dry-run')).toMatchObject({ added: 2 });
  expect(await box.client.query()).toEqual([]);

  const { code, stdout, stderr } = await box.lull('import', 'crontab');
  expect(code).toBe(0);
  expect(stdout).toMatch(/Added 2 jobs, paused[^]*crontab -e[^]*lull resume --tag crontab/);
  expect(stderr).toMatch(/line \d+: skipped: "99" is not a valid minute/);
  expect(box.read('crontab')).toBe(before);

  const again = await box.start(['import', 'crontab', '-', '--json'], { input: CRONTAB }).done;
  expect(JSON.parse(again.stdout)).toMatchObject({
    added: 0,
    warnings: [expect.stringMatching(/^line 2: /)],
  });
  expect(await box.client.query()).toMatchObject([
    { name: 'echo-one', paused: true },
    { name: 'echo-three', paused: true },
  ]);
});

test('an imported job gets its shell, variables, folder and input', async () => {
  const box = await served();
  const line = `@daily printf '\\%s|' "\${BASH_VERSION:+bash}" "$WORDS" "$PWD" '#' > out; cat >> out%one%two \\%`;
  const file = box.write('table', `\ufeffSHELL=/bin/bash\r\nWORDS = " $HOME ~ "\r\n${line}`, 'utf16le');
  const [{ name }] = (await box.json('import', 'crontab', file)).jobs;
  await box.client.run(name);
  await box.client.wait(name);
  expect(box.read('out')).toBe(`bash| $HOME ~ |${box.home}|#|one\ntwo %\n`);
});

test.each([
  [['anacrontab'], 'say "lull import crontab'],
  [['crontab', 'missing'], 'there is no such file'],
  [['crontab', 'prose'], 'no line could be imported'],
  [['crontab', '--system'], 'must be given as a file'],
])('import %j is bad input', async (args, words) => {
  const box = sandbox();
  box.write('prose', 'Dear reader\n');
  expect(await box.lull('import', ...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(words),
  });
});
