import fs from 'node:fs';
import net from 'node:net';
import { once } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { condaProgram } from '../../scripts/conda-programs.js';
import { pathsIn } from '../../main/base/paths.js';
import { DAY } from '../../main/base/units.js';
import { Owner } from '../../main/host/owner.js';
import { Database } from '../../main/store/database.js';
import { httpServer } from '../support/http-server.js';
import { start } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const IN_FILE = { LULL_SECRETS: 'file' };
const getText = async (url) => (await fetch(url)).text();

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const places = servers.map((server) => `127.0.0.1:${server.address().port}`);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return places;
}

/** A real ntfy and a real Mailpit, which are down until `start`. */
async function servers(box) {
  const [ntfy, smtp, mailpit] = await freePorts(3);
  const launch = (name, args) => {
    const server = start(condaProgram(name), args, { env: box.env });
    box.onClose(() => server.stop());
  };
  return {
    ntfy: `http://${ntfy}/topic`,
    smtp,
    async start() {
      launch('ntfy', ['serve', '--listen-http', ntfy, '--config', box.write('ntfy.yml', '')]);
      const accounts = [
        '--smtp-auth-file',
        box.write('accounts', 'me:p@ss/word#\n'),
        '--smtp-auth-allow-insecure',
      ];
      launch('mailpit', [
        '--smtp',
        smtp,
        '--listen',
        mailpit,
        '--disable-version-check',
        '--smtp-disable-rdns',
        ...accounts,
      ]);
      await until(() =>
        Promise.all([getText(`http://${ntfy}/v1/health`), getText(`http://${mailpit}/readyz`)]),
      );
    },
    pushes: async () =>
      (await getText(`http://${ntfy}/topic/json?poll=1`)).split('\n').filter(Boolean).map(JSON.parse),
    mails: async () => JSON.parse(await getText(`http://${mailpit}/api/v1/messages`)).messages.reverse(),
  };
}

describe.skipIf(!condaProgram('ntfy') || !condaProgram('mailpit'))('with ntfy and Mailpit', () => {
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
});

/** Takes JSON, and answers with the status that `judge` gives. Keeps what it has accepted. */
async function receiver(judge = () => 200) {
  const accepted = [];
  const server = await httpServer((request, reply) => {
    const json = JSON.parse(request.body);
    const status = judge(json);
    if (status < 300) accepted.push(json);
    reply.writeHead(status, status === 429 ? { 'retry-after': '1' } : {}).end();
  });
  return { url: `${server.url}/hook/T0KEN-of-the-hook`, accepted };
}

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
