import { expect, test } from 'vitest';
import { sandbox, served } from '../support/sandbox.js';
import { withCrontab } from '../support/stand-ins.js';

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
    warnings: [expect.stringMatching(/^line 2: /), 'line 3: @reboot becomes your login'],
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
  [['fcron'], 'crontab, systemd, launchd'],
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

function withTimer(box) {
  box.write('.config/systemd/user/backup.timer', '[Timer]\nOnCalendar=daily\n');
  box.write(
    '.config/systemd/user/backup.service',
    '[Service]\nExecStart=restic backup /srv\nPrivateTmp=yes\n',
  );
  return box;
}

test('a timer is added once, paused, even after it was changed in Lull', async () => {
  const box = withTimer(sandbox());
  const folder = box.path('.config/systemd/user');
  expect(await box.json('import', 'systemd', folder, '--dry-run')).toMatchObject({
    jobs: [{ name: 'backup', calendar: ['daily'] }],
    warnings: ['backup: not carried over: PrivateTmp'],
  });
  expect(await box.client.query()).toEqual([]);
  const { stdout } = await box.lull(
    'import',
    'systemd',
    `${folder}/backup.timer`,
    `${folder}/backup.service`,
  );
  expect(stdout).toMatch(/Added 1 job, paused[^]*systemctl --user disable --now backup.timer/);
  expect(await box.json('import', 'systemd', folder)).toMatchObject({ added: 0 });
  const { id, definition } = await box.client.get('backup');
  await box.client.api.call('jobs.edit', { id, job: { ...definition, calendar: 'weekly' } });
  expect((await box.json('import', 'systemd', folder)).warnings[0]).toContain('imported before');
  expect(await box.client.query()).toMatchObject([{ name: 'backup', paused: true }]);
});

test.runIf(process.platform === 'linux')(
  '--scan lists what the schedulers hold, and brings it in when told',
  async () => {
    const box = withTimer(withCrontab(sandbox({ XDG_CONFIG_HOME: '', XDG_DATA_HOME: '' })));
    box.write('crontab', '@daily echo one\n');
    expect((await box.lull('import', '--scan')).stdout).toMatch(
      /backup \(systemd\)[^]*Suggested: wait for mains power[^]*echo-one \(crontab\)[^]*--scan --yes/,
    );
    expect(await box.client.query()).toEqual([]);
    expect(await box.json('import', '--scan', '--yes', '--suggested')).toMatchObject({ added: 2 });
    expect((await box.client.get('backup')).definition).toMatchObject({
      tool: 'restic',
      needs: { power: 'ac' },
      paused: true,
    });
    expect(await box.json('import', '--scan', '--yes')).toMatchObject({ added: 0 });
  },
);

test('a system crontab is read alike from a file and from pasted lines', async () => {
  const box = sandbox();
  const text = '@daily somebody-else echo one\n';
  const warnings = [expect.stringContaining('line 1: cron ran this as somebody-else')];
  const job = { name: 'echo-one', command: 'echo one', paused: true };
  expect(await box.client.api.call('import.scan', { crontab: { text, hasUsers: true } })).toMatchObject({
    found: [{ job }],
    warnings,
  });
  const file = box.write('table', text);
  expect(await box.json('import', 'crontab', file, '--system')).toMatchObject({
    jobs: [job],
    warnings,
    added: 1,
  });
});
