// A month of made-up laptop lives, for a daily backup of 30 minutes: Lull's engine beside other schedulers' rules.
import { TestScheduler } from '../dist/testing.js';
import { LIVES, MINUTES, START, lifeOf } from './lives/lives.js';
import { DUE, RULES, TAKES, play } from './lives/rules.js';

const SEEDS = [1, 2, 3, 4, 5];
const MINUTE = 60_000;
const DEADLINE = 2 * 1440;
/** As the recipes make it, for a server. */
const JOB = {
  name: 'backup',
  command: 'true',
  when: 'every day at 19:00',
  needs: { battery: 20, network: 'unmetered' },
  prefers: { power: 'ac' },
  deadline: '2d',
  whenLost: 'pause',
};

async function playLull(life) {
  const signalsAt = (minute) =>
    (({ power, network, battery }) => ({ power, network, battery }))(life[minute]);
  const start = new Date(START).toISOString();
  const lull = new TestScheduler({ start, signals: signalsAt(0), work: () => ({ takes: `${TAKES}m` }) });
  const worked = new Map();
  await lull.add([JOB]);
  for (let minute = 0; minute < MINUTES; minute++) {
    if (!life[minute].awake) {
      const wakes = life.findIndex(({ awake }, later) => awake && later > minute);
      if (wakes < 0) break;
      await lull.machine.sleep((wakes - minute) * MINUTE, () => lull.setSignals(signalsAt(wakes)));
      minute = wakes;
    }
    if (JSON.stringify(signalsAt(minute)) !== JSON.stringify(signalsAt(minute - 1)))
      await lull.setSignals(signalsAt(minute));
    // Asked in the middle of the minute, since after a sleep Lull gives the network 10 seconds.
    await lull.advance('30s');
    const attempt = lull.machine.engine.active.find(({ needWatch }) => needWatch.frozenUntil === undefined);
    if (attempt) worked.set(attempt.run.id, [...(worked.get(attempt.run.id) ?? []), minute]);
    await lull.advance('30s');
  }
  const runs = lull
    .runs('backup')
    .map(({ id, result }) => ({ minutes: worked.get(id) ?? [], succeeded: result === 'succeeded' }));
  lull.close();
  return runs;
}

/** The times of the backups, between the month's two ends. */
const backupsOf = (runs) => [
  0,
  ...runs.flatMap(({ minutes, succeeded }) => (succeeded ? minutes.at(-1) + 1 : [])),
  MINUTES,
];

function score(runs, life) {
  const times = backupsOf(runs);
  const minutes = runs.flatMap((run) => run.minutes);
  return {
    gap: Math.max(...times.slice(1).map((time, index) => time - times[index])) / 1440,
    battery: minutes.filter((minute) => life[minute].power === 'battery').length,
    metered: minutes.filter((minute) => life[minute].network === 'metered').length,
    wasted: runs.flatMap((run) => (run.succeeded ? [] : run.minutes)).length,
  };
}

/** The gaps in which Lull, past its deadline, let a whole half hour go by in which its needs held. */
function missedChances(runs, life) {
  const times = backupsOf(runs);
  const holds = ({ awake, network, power, battery }) =>
    awake && network === 'unmetered' && (power === 'ac' || battery > JOB.needs.battery);
  return times.slice(1).filter((end, index) => {
    const givesWay = (Math.floor((times[index] - DUE) / 1440) + 1) * 1440 + DUE + DEADLINE;
    let held = 0;
    return life.slice(givesWay, end - 1).some((minute) => (held = holds(minute) ? held + 1 : 0) > TAKES);
  }).length;
}

const KEYS = ['gap', 'battery', 'metered', 'wasted'];
const beats = (one, other) =>
  KEYS.every((key) => one[key] <= other[key]) && KEYS.some((key) => one[key] < other[key]);

/** Prints a table of its own, since each row has four figures. */
export async function measure() {
  const lines = [
    '',
    `A simulation of each scheduler's rules: the mean of ${SEEDS.length} months for each life.`,
    '',
    '| Life | Scheduler | Longest gap, days | On battery, min | Metered, min | Thrown away, min |',
    '|---|---|---|---|---|---|',
  ];
  const verdicts = [];
  for (const name of LIVES) {
    const scores = new Map(['Lull', ...RULES].map((rule) => [rule, []]));
    let missed = 0;
    for (const life of SEEDS.map((seed) => lifeOf(name, seed))) {
      const runs = await playLull(life);
      missed += missedChances(runs, life);
      for (const [rule, months] of scores)
        months.push(score(rule === 'Lull' ? runs : play(rule, life), life));
    }
    // Rounded as they are printed, so that a difference too small to show wins nothing.
    const meanOf = (rule) =>
      Object.fromEntries(
        KEYS.map((key) => {
          const mean = scores.get(rule).reduce((sum, one) => sum + one[key], 0) / SEEDS.length;
          return [key, Number(mean.toFixed(key === 'gap' ? 1 : 0))];
        }),
      );
    for (const rule of scores.keys()) {
      const { gap, battery, metered, wasted } = meanOf(rule);
      lines.push(`| ${name} | ${rule} | ${gap.toFixed(1)} | ${[battery, metered, wasted].join(' | ')} |`);
    }
    const better = RULES.filter((rule) => beats(meanOf(rule), meanOf('Lull')));
    verdicts.push(
      `- ${name}: ${better.length ? `**missed**, as good on all four and better on one: ${better.join(', ')}` : 'met, no rule beats Lull on all four'}; ` +
        `${missed ? '**missed**' : 'met'}, ${missed} chances let go past the deadline`,
    );
  }
  console.log([...lines, '', ...verdicts, ''].join('\n'));
  return [];
}
