import fs from 'node:fs';
import { shellWord } from '../base/quote.js';
import { HOUR, MINUTE, SECOND } from '../base/units.js';
import type { Engine } from '../engine/index.js';
import {
  type Launcher,
  RECHECK,
  nextRecheck,
  precheckFile,
  roundUp,
  writeFiles,
} from '../platform/entries.js';
import { lastLogin, mindsLogins } from './login-session.js';
import type { Outlook } from './next-wake.js';
import type { Site } from './record.js';
import { waitsOf } from './waits.js';

/*
 * The script that an OS entry runs before it starts Lull. It costs a hundredth of a start, and Lull can rewrite it
 * without telling the OS. Each of its conditions says that there is nothing to do; the first to fail starts Lull.
 */

/** The id of a scheduler that has died may be given to another process, so it is believed only for a while. */
const LEASE = 10 * MINUTE;
/** Whatever the script has overlooked, Lull sees by then. */
const LONGEST_TRUST = 6 * HOUR;
const LONGEST_NAP_SECONDS = 20;

const seconds = (time: number): number => Math.floor(time / SECOND);
const before = (time: number): string => `[ "$now" -lt ${seconds(time)} ]`;

/** The shell compares the files itself, which spares it a process. A zone that is copied there cannot be followed. */
function sameZone(): string {
  try {
    return `[ /etc/localtime -ef ${shellWord(fs.realpathSync('/etc/localtime'))} ]`;
  } catch {
    return '[ ! -e /etc/localtime ]';
  }
}

/** For launchd, which calls only now and then: stays for a deadline that comes before the next call. */
const waitFor = (deadline: number): string => `left=$((${seconds(deadline) + 1} - now))
[ "$1" = wait ] && [ "$left" -le ${RECHECK / SECOND} ] || exit 0
sleep $((left < ${LONGEST_NAP_SECONDS} ? left : ${LONGEST_NAP_SECONDS}))
exec /bin/sh "$0" wait`;

async function conditionsOf(
  { engine, platform }: Prechecked,
  outlook: Outlook,
  now: number,
): Promise<string[]> {
  const [tests, session] = await Promise.all([platform.shellTests?.(), platform.session()]);
  if (!tests) return ['false'];
  const login = lastLogin(engine.store);
  const sameLogin = mindsLogins(engine.store, session) ? [login ? tests.sameLogin(login) : 'false'] : [];
  if (engine.isRunning) return [before(roundUp(now, LEASE) + LEASE), `kill -0 ${process.pid}`, ...sameLogin];
  const { store } = engine;
  const stillWaiting = outlook.recheck ? waitsOf(engine, tests).map((wait) => wait?.test) : [];
  const onlyLullCanTell =
    outlook.recheck &&
    (stillWaiting.includes(undefined) ||
      store.runs.open().length > 0 ||
      store.queue.needsInWindow(now).length > 0);
  return [
    before(Math.min(outlook.deadline ?? Infinity, onlyLullCanTell ? nextRecheck(now) : now + LONGEST_TRUST)),
    `[ "$now" -ge ${seconds(now)} ]`,
    sameZone(),
    ...sameLogin,
    ...new Set(stillWaiting.filter((test) => test !== undefined)),
  ];
}

type Prechecked = Site & { engine: Engine };

/** A Lull that has been removed needs no word. One that has only lost its Node says so, once. */
async function whenRemoved({ platform }: Site, files: string[], toldFile: string): Promise<string[]> {
  const [program = '', script] = files;
  const lines = [`[ -e ${shellWord(script ?? program)} ] || exit 0`];
  if (!script) return lines;
  const words = `No job runs while Lull is closed, since ${program} has gone. Run "lull os install" again.`;
  const notify = (await platform.shellTests?.())?.notify(words) ?? 'false';
  const tell = `[ -e ${shellWord(toldFile)} ] || { echo ${shellWord(words)} >&2; ${notify} && : >${shellWord(toldFile)}; }`;
  return [...lines, `[ -e ${shellWord(program)} ] || { ${tell}; exit 0; }`];
}

export async function writePrecheck(owner: Prechecked, outlook: Outlook, { files }: Launcher): Promise<void> {
  const { deadline } = outlook;
  const toldFile = `${precheckFile(owner.paths.home)}.told`;
  fs.rmSync(toldFile, { force: true });
  const lines = [
    '# Succeeds if Lull has nothing to do. Lull rewrites this file.',
    ...(await whenRemoved(owner, files, toldFile)),
    'now=$(date +%s)',
    ...(await conditionsOf(owner, outlook, Date.now())).map((condition) => `${condition} || exit 1`),
    ...(deadline === null || owner.engine.isRunning ? [] : [waitFor(deadline)]),
  ];
  const precheck = { path: precheckFile(owner.paths.home), content: `${lines.join('\n')}\n` };
  if (!fs.existsSync(precheck.path) || fs.readFileSync(precheck.path, 'utf8') !== precheck.content)
    writeFiles({ files: [precheck] });
}
