// Jobs as a person might have them, with two days of history that the real engine made in the simulator.
import fs from 'node:fs';
import { HOUR, MINUTE, SECOND } from '../../main/base/units.js';
import { parseJobs } from '../../main/jobs/parse.js';
import { Machine } from '../../main/simulation/machine.js';
import { standIn } from '../../test/support/stand-ins.js';

const hourOf = (hoursFromNow) => new Date(Date.now() + hoursFromNow * HOUR).getHours();

const JOBS = [
  {
    name: 'Back up Documents',
    command: 'restic backup ~/Documents',
    every: '6h',
    flex: '1h',
    needs: { power: 'ac', network: 'unmetered' },
    retry: { times: 3 },
    overdue: '2d',
    tags: ['backup'],
  },
  {
    name: 'Copy photos to the NAS',
    command: ['rsync', '--archive', '~/Pictures/', 'nas:pictures/'],
    every: '4h',
    needs: { battery: 30 },
    tags: ['backup'],
  },
  {
    name: 'Fetch the monorepo',
    command: 'git fetch --all --prune',
    every: '1h',
    needs: { network: 'any' },
    tags: ['code'],
  },
  { name: 'Log expenses', remind: "Log today's expenses", at: `${hourOf(4)}:00`, days: 'daily' },
  {
    name: 'Nightly dump',
    cron: `30 ${hourOf(-12)} * * *`,
    tags: ['backup', 'db'],
    steps: [
      { name: 'dump', command: 'pg_dump --file db.sql app' },
      { name: 'compress', command: 'zstd db.sql', after: ['dump'] },
      { name: 'checksum', command: 'sha256sum db.sql', after: ['dump'] },
      { name: 'publish', command: 'rclone copy . remote:dumps', after: ['compress', 'checksum'] },
    ],
  },
  { name: 'Release notes', watch: 'http://127.0.0.1:9/releases.xml', every: '5h', tags: ['news'] },
  { name: 'Renew certificates', command: 'certbot renew', cron: `0 ${hourOf(-5)} * * *` },
  { name: 'Tidy Downloads', command: 'echo tidy', every: '1d', paused: true },
];

const RELEASES = [
  '4.2.0: faster start, smaller index',
  '4.1.3: fixes a crash on resume',
  '4.1.2: translations',
].map((title, id) => ({ id: String(id), title, url: `https://example.org/releases/${id}` }));

function work({ job, step }, count) {
  if (job === 'Renew certificates' && count > 0)
    return { result: 'failed', takesMs: 4 * SECOND, exitCode: 1, message: 'exit 1: port 80 is in use' };
  if (job === 'Release notes') return { output: { new: RELEASES.slice(0, 1), items: RELEASES } };
  if (job === 'Fetch the monorepo' && count % 17 === 16)
    return { result: 'failed', message: 'exit 128: early EOF' };
  const minutes = { 'Back up Documents': 14, 'Copy photos to the NAS': 6 }[job] ?? (step ? 4 : 0.2);
  return { takesMs: Math.round(minutes * MINUTE * (0.7 + ((count * 7) % 10) / 12)) };
}

const COPYING = String.raw`printf 'sending incremental file list\n'
for n in 4211 4212 4215 4216 4220 4221 4223 4224; do printf '\033[34m2026/holiday/\033[0mIMG_%s.jpg  \033[32m100%%\033[0m  11.2MB/s\n' $n; done
printf '\033[33mskipping non-regular file\033[0m "2026/latest"\n'
echo '::progress 62% IMG_4224.jpg'; exec sleep 600`;

/** Fills the sandbox's store. The programs that the jobs name are replaced, so that nothing real is run. */
export async function setScene(box) {
  const machine = new Machine({ start: Date.now() - 47.6 * HOUR, work });
  const pass = (hours) => machine.clock.advance(hours * HOUR);
  await machine.add(parseJobs(JOBS));
  await pass(26);
  await machine.set({ power: 'battery', battery: 80, network: 'metered' });
  await pass(2.5);
  await machine.set({ power: 'ac', network: 'unmetered' });
  await pass(1.8);
  await machine.sleep(7 * HOUR);
  await pass(3.4);
  await machine.set({ network: 'offline' });
  await pass(0.5);
  await machine.set({ network: 'unmetered', power: 'battery', battery: 64 });
  await machine.clock.advance(Date.now() - machine.clock.now());
  await machine.change(({ store, now }) => store.setMeta('lastSeen', now));
  fs.mkdirSync(box.lullHome, { recursive: true, mode: 0o700 });
  machine.store.db.run('VACUUM INTO ?', `${box.lullHome}/lull.db`);
  machine.close();

  const idle = ['restic', 'git', 'pg_dump', 'zstd', 'sha256sum', 'rclone'].map((name) => [name, 'true']);
  standIn(box, {
    ...Object.fromEntries(idle),
    rsync: COPYING,
    certbot: 'echo "port 80 is in use" >&2; exit 1',
  });
}
