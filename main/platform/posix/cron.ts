import fs from 'node:fs';
import { cronWord } from '../../base/quote.js';
import { MINUTE, SECOND } from '../../base/units.js';
import {
  type Backend,
  type Entry,
  RECHECK,
  absent,
  firstOf,
  instantOfWallTime,
  precheckFile,
  roundUp,
  throughEnv,
  wallTimeOf,
} from '../entries.js';
import { attempt, failureOf, run } from '../exec.js';

const WRITE = ['crontab', '-'];
const RECHECKS = `*/${RECHECK / MINUTE} * * * *`;

/** Every line of Lull's ends with the entry's name, so it is known wherever an edit has moved it. */
function ownLines(entry: Entry): string {
  const command = `${throughEnv(entry).map(cronWord).join(' ')} >/dev/null 2>&1`;
  const lines = ['# Lull rewrites these lines; "lull os uninstall" removes them.', `@reboot ${command}`];
  const ifDue = `/bin/sh ${cronWord(precheckFile(entry.home))} >/dev/null 2>&1 || ${command}`;
  if (entry.at !== null) {
    const { minute, hour, day, month } = wallTimeOf(entry.at);
    lines.push(`${minute} ${hour} ${day} ${month} * ${ifDue}`);
  }
  if (entry.isWatching) lines.push(`${RECHECKS} ${ifDue}`);
  else if (entry.at !== null) {
    // cron forgets a time that passed during sleep. This line starts Lull only where that has happened.
    const missedBy = roundUp(entry.at + MINUTE, MINUTE) / SECOND;
    lines.push(`${RECHECKS} [ "$(date +\\%s)" -lt ${missedBy} ] || ${ifDue}`);
  }
  return lines.map((line) => `${line} # ${entry.name}\n`).join('');
}

/** As Latin-1, in which every byte is a character, so that text in any encoding comes back unchanged. */
const linesOf = (crontab: Buffer): string[] => crontab.toString('latin1').split(/(?<=\n)/);
const isOwn = (line: string, name: string): boolean => line.trimEnd().endsWith(` # ${name}`);

const withoutOwn = (crontab: Buffer, name: string): Buffer =>
  Buffer.from(
    linesOf(crontab)
      .filter((line) => !isOwn(line, name))
      .join(''),
    'latin1',
  );

/** The user's crontab. A failure must never pass for an empty one, which would then be written back. */
export async function readCrontab(): Promise<Buffer> {
  const command = ['crontab', '-l'];
  const finished = await attempt(command);
  if (finished.code === 0) return finished.bytes;
  if (/no crontab for|can't open .*No such file/i.test(finished.stderr)) return Buffer.alloc(0);
  throw failureOf(command, finished);
}

function isCronRunning(): boolean {
  // Without /proc, or where it hides other users' processes, there is no telling.
  if (!fs.existsSync('/proc/1')) return true;
  return fs.readdirSync('/proc').some((pid) => {
    try {
      return /^\d+ \(f?crond?\) [^ZX]/.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
    } catch {
      return false;
    }
  });
}

export const cron: Backend = {
  readJobs: readCrontab,
  alarmObstacle: () =>
    Promise.resolve({
      detail: 'cron cannot wake a sleeping machine',
      fix: 'Set an alarm as root, with "rtcwake -m no" on Linux or "pmset repeat wake" on macOS.',
    }),

  obstacle: () =>
    isCronRunning()
      ? undefined
      : {
          detail: 'the cron daemon is not running',
          fix: 'Start it, for example with "sudo service cron start".',
        },

  plan: (entry) => ({ files: [{ path: 'crontab', content: ownLines(entry) }], commands: [WRITE] }),

  async apply(entry) {
    const before = await readCrontab();
    // At the top, where the user's SHELL and CRON_TZ do not apply yet.
    const after = Buffer.concat([Buffer.from(ownLines(entry)), withoutOwn(before, entry.name)]);
    if (!after.equals(before)) await run(WRITE, after);
  },

  async remove(name) {
    const before = await readCrontab();
    const after = withoutOwn(before, name);
    if (!after.equals(before)) await (after.length ? run(WRITE, after) : run(['crontab', '-r']));
  },

  async find(name) {
    const lines = linesOf(await readCrontab()).filter((line) => isOwn(line, name) && !/^\s*#/.test(line));
    if (!lines.length) return absent('your crontab has no line of Lull');
    const timed = lines.find((line) => /^\d/.test(line));
    const [minute = 0, hour = 0, day = 0, month = 0] = timed?.split(/\s+/, 4).map(Number) ?? [];
    const at = timed ? instantOfWallTime({ minute, hour, day, month }, Date.now()) : null;
    return {
      installed: true,
      at: firstOf(
        { at, isWatching: lines.some((line) => line.startsWith(`${RECHECKS} /bin/sh`)) },
        Date.now(),
      ),
      detail: `the lines marked ${name} in your crontab`,
    };
  },
};
