import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { mailAddressOf, mailServerIn } from '../../main/alerts/mail-server.js';
import { pathsIn } from '../../main/base/paths.js';
import { DAY } from '../../main/base/units.js';
import { Owner } from '../../main/host/owner.js';
import { Database } from '../../main/store/database.js';
import { SqliteStore } from '../../main/store/store.js';
import { hasServices, receiver, servers } from '../support/alert-services.js';
import { httpServer, reply } from '../support/http-server.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const IN_FILE = { LULL_SECRETS: 'file' };

describe.runIf(hasServices)('with ntfy and Mailpit', () => {
  async function withChannels(...flags) {
    const box = sandbox(IN_FILE);
    const real = await servers(box);
    await box.client.api.call('secrets.set', { name: 'SMTP', value: 'p@ss/word#' });
    await box.json('alerts', 'add', 'phone', '--ntfy', real.ntfy, ...flags);
    await box.json(
      'alerts',
      'add',
      'mail',
      '--mail',
      'me@example.org',
      '--smtp',
      `smtp://me:\${secret:SMTP}@${real.smtp}`,
      ...flags,
    );
    return { box, real };
  }

  test('a failure with Lull closed and the servers down arrives once on each after a kill, and so does the recovery', async () => {
    const { box, real } = await withChannels();
    await box.json('add', 'nightly', '--every', '1d', '--', 'echo private words >&2; test -e ~/mended');
    await box.json('run-due');
    const server = await box.serve();
    await box.client.run('nightly');
    await box.job('nightly', ({ recent }) => recent.length === 2);
    server.child.kill('SIGKILL');
    await server.done;
    await real.start();
    await box.json('run-due');
    await box.json('run-due');
    const titles = async () => [
      (await real.pushes()).map(({ title }) => title),
      (await real.mails()).map(({ Subject }) => Subject),
    ];
    const failed = expect.stringMatching(/^nightly failed \(/);
    expect(await titles()).toEqual([[failed], [failed]]);
    expect(JSON.stringify([await real.pushes(), await real.mails()])).not.toContain('private');

    box.write('mended', '');
    await box.client.run('nightly');
    await box.json('run-due');
    const recovered = expect.stringMatching(/^nightly works again/);
    expect(await titles()).toEqual([
      [failed, recovered],
      [failed, recovered],
    ]);
    expect((await box.json('alerts', 'ls')).channels).toMatchObject([
      { waiting: 0, trouble: null },
      { waiting: 0, trouble: null },
    ]);
  });

  test("a job's words stay text, fit the service, and bring no secret along", async () => {
    const { box, real } = await withChannels('--with-log', '--events', 'failed,reminder');
    await real.start();
    await box.serve();
    const name = 'Büro 💾 =?x?= Bcc: you@example.org';
    await box.finish({
      name,
      command: "echo \"$KEY\"; echo '${secret'':SMTP}'; exit 1",
      env: { KEY: '${secret:SMTP}' },
    });
    await box.finish({ name: 'long', remind: '💾'.repeat(500), hooks: {} });
    await until(async () => (await real.pushes()).length === 2 && (await real.mails()).length === 2);
    const [[push], [mail]] = [await real.pushes(), await real.mails()];
    expect(push).toMatchObject({
      title: expect.stringContaining(`${name} failed`),
      message: expect.stringContaining('${secret:SMTP}'),
    });
    expect(mail).toMatchObject({
      Subject: expect.stringContaining(`${name} failed`),
      To: [{ Address: 'me@example.org' }],
    });
    expect(JSON.stringify([push, mail])).not.toContain('p@ss');
    expect(await box.lull('alerts', 'test', 'mail')).toMatchObject({ code: 0 });
    await box.client.api.call('secrets.set', { name: 'SMTP', value: 'wrong one' });
    expect(await box.lull('alerts', 'test', 'mail')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('535'),
    });
  });

  test('100 jobs that fail together are one push and one mail over TLS, which name them', async () => {
    const box = sandbox(IN_FILE);
    box.env.SSL_CERT_FILE = box.path('ca.pem');
    const real = await servers(box, { withTls: true });
    await real.start();
    await box.json('alerts', 'add', 'phone', '--ntfy', real.ntfy);
    await box.json(
      'alerts',
      'add',
      'mail',
      '--mail',
      'me@example.org',
      '--smtp',
      `smtps://me:p@ss/word#@${real.smtp}`,
    );
    const names = Array.from({ length: 100 }, (_, n) => `fetch ${n}`);
    await box.client.enqueueAll([
      ...names.map((name) => ({ name, command: ['false'] })),
      { name: 'backup', command: 'exit 2' },
    ]);
    await box.json('run-due');
    const [pushes, mails] = [await real.pushes(), await real.mails()];
    const title = expect.stringMatching(/^101 jobs: 101 failed/);
    expect([pushes, mails]).toMatchObject([[{ title, priority: 4 }], [{ Subject: title }]]);
    const [rare, common, list] = pushes[0].message.split('\n');
    expect([rare, common]).toEqual(['backup failed: exit 2', 'Each of 100 jobs failed: exit 1']);
    expect(list.trim().split(', ').sort()).toEqual(names.sort());
  });

  test.each([
    [301, 1, 0],
    [302, 1, 0],
    [303, 1, 0],
    [307, 0, 1],
    [308, 0, 1],
  ])('a test behind a %i redirect exits %i, and ntfy has %i', async (status, code, count) => {
    const box = sandbox(IN_FILE);
    const real = await servers(box);
    await real.start();
    const front = await httpServer(({ url }, response) =>
      response.writeHead(status, { location: new URL(url, real.ntfy).href }).end(),
    );
    await box.json('alerts', 'add', 'phone', '--ntfy', `${front.url}/topic`);
    const stderr = code ? expect.stringContaining(`a redirect to ${new URL(real.ntfy).origin},`) : '';
    expect(await box.lull('alerts', 'test', 'phone')).toMatchObject({ code, stderr });
    expect(await real.pushes()).toHaveLength(count);
  });

  test('a wrong mail password is tried once and told on the phone, and the right one brings what has waited', async () => {
    const { box, real } = await withChannels();
    await real.start();
    await box.client.api.call('secrets.set', { name: 'SMTP', value: 'wrong one' });
    for (const name of ['a', 'b']) {
      await box.json('add', name, '--', 'false');
      await box.json('run-due');
    }
    expect(box.read('state/lull.log').match(/could not send.*535/g)).toHaveLength(1);
    expect(
      (await real.pushes())
        .map(({ message }) => message)
        .join('\n')
        .match(/Alerts to.*/g),
    ).toEqual(['Alerts to "mail" do not arrive: the mail server answered 535']);
    await box.client.api.call('secrets.set', { name: 'SMTP', value: 'p@ss/word#' });
    await box.json('run-due');
    expect(await real.mails()).toMatchObject([{ Subject: expect.stringMatching(/^2 jobs: 2 failed/) }]);
    expect((await box.json('status')).warnings).toEqual([]);
  });

  test('an account has any password, and one wrong address of two is a fault', async () => {
    const box = sandbox(IN_FILE);
    const real = await servers(box, { mailpitFlags: ['--smtp-allowed-recipients', '^me@'] });
    await real.start();
    const account = { smtp: real.smtp, user: 'me@example.org', password: '100%41/?#' };
    const target = 'me@example.org, mee@example.org';
    await box.client.api.call('alerts.add', { name: 'mail', kind: 'mail', target, ...account });
    const refused = 'the mail server refuses mee@example.org';
    expect(await box.lull('alerts', 'test', 'mail')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(refused),
    });
    await box.json('add', 'a', '--', 'false');
    await box.json('run-due');
    expect(await real.mails()).toHaveLength(2);
    expect((await box.json('alerts', 'ls')).channels).toMatchObject([{ waiting: 0, trouble: refused }]);
  });
});

test('stand-ins for Slack and Discord get plain text within their limits, also after a 429', async () => {
  const box = await served(IN_FILE);
  const limited = (field, limit) => {
    let requests = 0;
    return receiver((json) => (++requests === 1 ? 429 : json[field].length > limit ? 400 : 200));
  };
  const [slack, discord] = [await limited('text', 4000), await limited('content', 2000)];
  await box.json('alerts', 'add', 'slack', '--slack', slack.url, '--with-log');
  await box.json('alerts', 'add', 'discord', '--discord', discord.url, '--with-log');
  await box.finish({
    name: '<!channel> @everyone *b*',
    command: 'yes "<&*" | head -c 5000 | tr -d "\\n"; exit 1',
  });
  await until(() => slack.accepted.length && discord.accepted.length);
  expect(slack.accepted).toMatchObject([
    { text: expect.stringMatching(/^&lt;!channel&gt; [^<>]*…$/), mrkdwn: false },
  ]);
  expect(discord.accepted).toMatchObject([
    { content: expect.stringContaining('\\@everyone \\*b\\*'), allowed_mentions: { parse: [] } },
  ]);
});

test('Discord is asked to confirm, and gets its links whole', async () => {
  const [box, discord] = [sandbox(IN_FILE), await receiver()];
  await box.json('alerts', 'add', 'chat', '--discord', `${discord.url}?thread_id=7`, '--events', 'reminder');
  await box.json('add', 'read', '--remind', 'a_b https://example.org/a-b_c#d *e*');
  await box.json('run-due');
  expect(discord.requests[0].url).toMatch(/\?thread_id=7&wait=true$/);
  expect(discord.accepted[0].content).toContain('a\\_b https://example.org/a-b_c#d \\*e\\*');
});

test('a digest that is too long for Discord keeps each cause', async () => {
  const [box, discord] = [sandbox(IN_FILE), await receiver()];
  await box.json('alerts', 'add', 'chat', '--discord', discord.url);
  const job = (_, n) => ({
    name: `a job with a name that is long, number ${n}`,
    command: `exit ${1 + (n % 3)}`,
  });
  await box.client.enqueueAll(Array.from({ length: 90 }, job));
  await box.json('run-due');
  expect(
    discord.accepted[0].content.match(/Each of 30 jobs failed: exit \d\n.*, and \d+ more$/gm),
  ).toHaveLength(3);
});

test('an alert that is late says when it is from', async () => {
  const [box, slack] = [sandbox(IN_FILE), await receiver()];
  await box.json('add', 'a', '--', 'true');
  await box.json('alerts', 'add', 'chat', '--slack', slack.url);
  const db = new Database(box.path('state/lull.db'));
  const alert = {
    kind: 'alert',
    event: 'failed',
    job: 'b',
    runId: 0,
    at: Date.now() - DAY,
    message: 'exit 7',
  };
  new SqliteStore(db).outbox.add('chat', alert);
  db.close();
  expect((await box.lull('alerts', 'test', 'chat')).stdout).toContain(
    'yet to take 1 alert, when Lull next runs',
  );
  await box.json('run-due');
  expect(slack.accepted[1].text).toMatch(/\nThis is late, from .*\d\d:\d\d\.\nexit 7$/);
});

test("a web page is no service's answer", async () => {
  const [box, site] = [sandbox(IN_FILE), await httpServer(reply('<!DOCTYPE html><p>Log in'))];
  await box.json('alerts', 'add', 'chat', '--slack', `${site.url}/hook`);
  expect(await box.lull('alerts', 'test', 'chat')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('a web page'),
  });
});

test.each([
  ['smtps://me:a#b/c%zz?@d@mail.example.org:2465', ['me', 'a#b/c%zz?@d', 'smtps://mail.example.org:2465']],
  ['smtp://me%40example.org:a%23b@mail.example.org', ['me@example.org', 'a#b', 'smtp://mail.example.org']],
  ['smtp://me@example.org:50%@[::1]:25', ['me@example.org', '50%', 'smtp://[::1]:25']],
  [mailAddressOf('mail.example.org:465', 'me', '$& %41'), ['me', '$& %41', 'smtps://mail.example.org:465']],
  [mailAddressOf('mail.example.org'), ['', '', 'smtp://mail.example.org']],
])('the mail server %s is read as typed', (address, parts) => {
  const { user, password, url } = mailServerIn(address);
  expect([user, password, url.href]).toEqual(parts);
});

test('one channel holds up no other, shows when it keeps failing, and then gets all in order', async () => {
  const box = sandbox(IN_FILE);
  let status = 500;
  const hook = await receiver(() => status);
  await box.json('alerts', 'add', 'hook', '--webhook', hook.url);
  await box.json('alerts', 'add', 'own', '--command', 'cat "$LULL_INPUT" >> ~/heard; echo >> ~/heard');
  for (const name of ['a', 'b', 'c']) {
    await box.json('add', name, '--', 'exit 4');
    await box.json('run-due');
  }
  const heard = box.read('heard').trim().split('\n').map(JSON.parse);
  const keys = { event: 'failed', message: 'exit 4', at: expect.any(String), host: expect.any(String) };
  expect(heard).toEqual(['a', 'b', 'c'].map((job) => ({ job, ...keys })));
  expect((await box.json('status')).warnings).toEqual([expect.stringMatching(/"hook" do not arrive: .*500/)]);
  const { stdout } = await box.lull('doctor');
  expect(stdout).toMatch(/fault +alerts +those to "hook"/);
  status = 200;
  await box.json('run-due');
  expect([hook.accepted, (await box.json('status')).warnings]).toEqual([heard, []]);
  const shown = [
    stdout,
    (await box.lull('alerts', 'ls', '--json')).stdout,
    box.read('state/lull.log'),
    fs.readFileSync(box.path('state/lull.db'), 'latin1'),
  ];
  expect(shown.join()).not.toContain('T0KEN');
  await box.json('alerts', 'rm', 'hook');
  expect((await box.json('secret', 'ls')).names).toEqual([]);
});

test('a weekly report that is due is sent once, also with Lull closed', async () => {
  const box = sandbox(IN_FILE);
  const hook = await receiver();
  await box.json('add', 'a', '--', 'echo private words; exit 1');
  await box.json('run-due');
  await box.json('alerts', 'add', 'hook', '--webhook', hook.url, '--report', 'weekly');
  const db = new Database(box.path('state/lull.db'));
  db.exec("UPDATE meta SET value = json_set(value, '$[0].reportAt', 1) WHERE key = 'channels'");
  db.close();
  await box.json('run-due');
  await box.json('run-due');
  expect(hook.accepted).toMatchObject([
    { event: 'report', message: expect.stringMatching(/^1 needs you.*a \(failing.*1 failed/s) },
  ]);
  expect(hook.accepted[0].message).not.toContain('private');
});

test.each(['serve', 'run-due'])(
  'after days off, %s sends the report once the jobs have caught up',
  async (how) => {
    const box = sandbox(IN_FILE);
    const hook = await receiver();
    const daily = Array.from({ length: 10 }, (_, n) => ({ name: `j${n}`, command: 'true', every: '1d' }));
    const jobs = [
      ...daily,
      { name: 'own', command: 'true', every: '1d', overdue: '2d' },
      { name: 'stuck', command: 'true', every: '1d', needs: { path: box.path('nope') } },
    ];
    vi.stubEnv('HOME', box.home);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 4 * DAY });
    const owner = Owner.take(pathsIn(box.lullHome), 'command');
    try {
      await owner.api.call('jobs.add', { jobs });
    } finally {
      await owner.close();
      vi.useRealTimers().unstubAllEnvs();
    }
    await box.json('alerts', 'add', 'hook', '--webhook', hook.url, '--events', 'none', '--report', 'daily');
    const db = new Database(box.path('state/lull.db'));
    db.exec("UPDATE meta SET value = json_set(value, '$[0].reportAt', 1) WHERE key = 'channels'");
    db.close();
    await (how === 'serve' ? box.serve().then(() => until(() => hook.accepted.length)) : box.json('run-due'));
    expect(hook.accepted.map(({ message }) => message.split('\n').slice(0, 4))).toEqual([
      [
        '1 needs you.',
        '  stuck (overdue, never succeeded)',
        '',
        'In the last 24 h, 11 runs succeeded and 0 failed.',
      ],
    ]);
  },
);

test.each([
  [['x'], /give one of --ntfy/],
  [['x', '--ntfy', 'https://ntfy.example.org'], /topic/],
  [['x', '--webhook', 'example.org/secret-path'], /must begin with https/],
  [['x', '--mail', 'me@example.org'], /needs a server/],
  [['x', '--command', 'true', '--events', 'fail'], /must be one of failed/],
  [['none', '--command', 'true'], /cannot name a channel/],
])('alerts add %j is refused', async (args, cause) => {
  const { code, stderr } = await sandbox(IN_FILE).lull('alerts', 'add', ...args);
  expect([code, stderr.includes('secret-path')]).toEqual([2, false]);
  expect(stderr).toMatch(cause);
});

test("a secret that is one of Lull's fixed words is not given away by hiding it there", async () => {
  const box = sandbox(IN_FILE);
  await box.json('alerts', 'add', 'own', '--command', 'cat "$LULL_INPUT" > ~/heard');
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'exit' });
  await box.serve();
  await box.finish({ name: 'a', command: 'false', env: { KEY: '${secret:KEY}' } });
  expect(await until(() => JSON.parse(box.read('heard')))).toMatchObject({ message: 'exit 1' });
});
