import { expect, test } from 'vitest';
import { handlers } from '../../main/api/recipes.js';
import { installWith } from '../../main/platform/packages.js';
import { RECIPES } from '../../main/recipes/index.js';
import { backupBox, hasTools, sshServer } from '../support/backups.js';
import { sandbox, served } from '../support/sandbox.js';
import { inTerminal, withLullOnPath } from '../support/terminal.js';

test.runIf(process.platform === 'linux')(
  'asks, asks again where an answer will not do, and offers a first run',
  async () => {
    const box = withLullOnPath(await served());
    box.write("My 'Photos'/cat.jpg", 'cat');
    box.write('spare/.keep', '');
    const terminal = inTerminal(box, 'lull new');
    await terminal.answer('Which one?', '3');
    await terminal.answer('Copy this folder:', '~/Fotos');
    await terminal.sees('there is no folder');
    await terminal.answer('Copy this folder:', "~/My 'Photos'");
    await terminal.answer('Into', 'spare');
    await terminal.answer('When [', 'each evening');
    await terminal.sees('names no time of day');
    await terminal.answer('When [', 'each evening at 7');
    await terminal.answer('two days?', '');
    await box.lull('signals', 'set', 'power=battery');
    await terminal.answer('Name', '');
    await terminal.answer('Run it now?', '');
    await terminal.sees('succeeded: Copied 1 file');
    expect([await terminal.done, box.read("spare/My 'Photos'/cat.jpg")]).toEqual([0, 'cat']);
    expect(await box.client.get("copy My 'Photos'")).toMatchObject({
      schedule: expect.stringContaining('19:00'),
      definition: { needs: { battery: 20 }, prefers: { power: 'ac' }, deadline: '2d' },
    });
  },
);

test('each recipe makes a valid job, and a wrong answer is named', async () => {
  const box = sandbox();
  box.write('from/file', '');
  const folder = box.path('from');
  const given = {
    command: { command: 'make', idle: 'yes', when: 'every hour' },
    backup: { folder, to: box.path('state'), password: 'x' },
    copy: { folder, to: box.path('state') },
    rsync: { folder, to: 'me@nas.invalid:backups/' },
    rclone: { folder, to: 'cloud:Documents' },
    feed: { address: 'example.invalid/feed.xml' },
    reminder: { text: 'Stretch' },
    git: { folder },
    page: { address: 'example.org/item', select: '#stock' },
    restic: { folder, server: 'sftp:nas.invalid:/backups', password: 'x' },
    borg: { folder, to: box.home, password: 'x' },
  };
  expect(Object.keys(given)).toEqual([...RECIPES.keys()]);
  expect((await box.lull('new', '--help')).stdout.replace(/\s+/g, ' ')).toContain(
    `${Object.keys(given).slice(0, -2).join(', ')}; restic or borg`,
  );
  const follow = (recipe, more) =>
    box.client.api.call('recipes.follow', { recipe, answers: { ...given[recipe], ...more }, dryRun: true });
  for (const recipe of RECIPES.keys()) expect((await follow(recipe)).upcoming).toHaveLength(3);
  await expect(follow('copy', { to: box.home })).rejects.toThrow('to: that is where the folder is already');
  await expect(follow('backup', { with: 'tar' })).rejects.toThrow('with: must be restic or borg');
  expect(
    (await follow('backup', { with: 'borg', exclude: '~/Videos\n*.iso' })).definition.backup,
  ).toMatchObject({
    with: 'borg',
    exclude: ['caches', 'trash', '~/Videos', '*.iso'],
  });
  expect((await box.json('new')).recipes.filter(({ kind }) => kind === 'backup')).toMatchObject([
    { id: 'backup' },
  ]);
  await expect(follow('rsync', { to: '--delete' })).rejects.toThrow('to: write it like');
  await expect(follow('feed', { adress: 'x' })).rejects.toThrow('adress: is not asked');
  expect(await box.lull('new', 'restic', 'password=x')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('stdin'),
  });
  expect(await box.client.query()).toEqual([]);
});

test('says that a tool is missing, where a job would not find it', async () => {
  const processes = {
    environment: async () => ({ PATH: '/jobs' }),
    findProgram: (name, search) => name === 'git' && search === '/jobs',
  };
  const { recipes } = await handlers['recipes.list'](
    {
      platform: {
        processes: async () => processes,
        probes: async () => ({ mounts: async () => [] }),
        installCommand: async (name) => installWith('winget', name),
      },
      secrets: { backend: async () => 'file (here)' },
    },
    {},
  );
  expect(recipes.filter(({ missing }) => missing).map(({ id }) => id)).toEqual([
    'backup',
    'rsync',
    'rclone',
    'restic',
    'borg',
  ]);
  expect(recipes[1].questions.find(({ key }) => key === 'password').hint).toContain(
    'goes to the file (here)',
  );
  expect(recipes[1].missing).toMatch(/^restic is not installed.*with: winget install restic\.restic$/);
  expect(recipes.at(-1).missing).toMatch(/^borg is not installed.*borgbackup\.org$/);
});

test.runIf(hasTools).concurrent.for([
  ['restic', 'restic -r disk/restic ls latest'],
  ['borg', 'borg list disk/borg::$(borg list --short disk/borg)'],
])(
  'the first run of %s makes the repository, with a password that the job does not hold',
  async ([tool, list], context) => {
    const box = backupBox(context.onTestFinished);
    box.write('disk/.keep', '');
    await box.serve();
    await box.start(['secret', 'set', 'BACK_UP_DATA_PASSWORD'], { input: 'older' }).done;
    const args = ['new', tool, 'folder=data', 'to=disk', 'mains=no', '--run'];
    const { code, stdout, stderr } = await box.start(args, { input: 'right\n' }).done;
    context
      .expect([code, stdout], stderr)
      .toEqual([0, expect.stringContaining('as BACK_UP_DATA_PASSWORD_2')]);
    context.expect(await box.sh(list)).toContain('data/file-0');
    context.expect((await box.lull('export')).stdout).not.toContain('right');
  },
);

test.runIf(hasTools)('the jobs for a server and for a cloud copy the folder', async ({ onTestFinished }) => {
  const box = backupBox(onTestFinished);
  box.env.SSH_AUTH_SOCK = (await sshServer(box)).socket;
  box.env.RCLONE_CONFIG_CLOUD_TYPE = 'local';
  await box.serve();
  for (const [recipe, to] of [
    ['rsync', `nas:${box.path('on nas')}/`],
    ['rclone', `cloud:${box.path('in cloud')}`],
  ])
    expect(await box.lull('new', recipe, 'folder=data', `to=${to}`, 'mains=no', '--run')).toMatchObject({
      code: 0,
    });
  expect([box.list('on nas/data'), box.list('in cloud')]).toEqual([['file-0'], ['file-0']]);
});
