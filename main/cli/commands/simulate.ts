import type { Command } from 'commander';
import { plural } from '../../base/units.js';
import { presentRun } from '../../views/present.js';
import type { RunView } from '../../contract/views.js';
import type { JobSpec } from '../../engine/index.js';
import { readJobFile } from '../../jobs/job-file.js';
import { currentPlatform } from '../../platform/current.js';
import { SystemClock } from '../../signals/system-clock.js';
import type { PretendWork } from '../../simulation/machine.js';
import { replay } from '../../simulation/past.js';
import { type Scenario, parseScenario } from '../../simulation/scenario.js';
import { simulate as play } from '../../simulation/simulate.js';
import { countWakeups } from '../../simulation/wakeups.js';
import { offsetAt } from '../../time/zone.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, table, warn } from '../output.js';
import { lengthOf, notesOf } from './history.js';

interface Played {
  runs: RunView[];
  skipped: RunView[];
  wakeups: number;
}

function timelineLines({ timezone, events, end }: Scenario, { runs, skipped, wakeups }: Played): string[] {
  const words = (value: unknown) =>
    typeof value === 'string' ? value : JSON.stringify(value).replace(/["{}]/g, '').replace(/[:,]/g, '$& ');
  const entries = [
    ...events.filter(({ at }) => at <= end).map(({ at, ...event }) => ({ at, cells: [`· ${words(event)}`] })),
    ...[...skipped, ...runs].map((run) => ({
      at: Date.parse(run.start),
      cells: [run.job, run.result ?? 'still running', lengthOf(run), notesOf(run)],
    })),
  ].sort((a, b) => a.at - b.at);
  const runLines = table(entries.map(({ cells }) => (cells.length > 1 ? cells : [])));
  let day = '';
  const lines = entries.flatMap(({ at, cells }, index) => {
    const wall = new Date(at + offsetAt(at, timezone)).toUTCString();
    const heading = day === (day = wall.slice(0, 16)) ? [] : [`${day} (${timezone})`];
    return [...heading, `  ${wall.slice(17, 25)}  ${runLines[index] || cells[0]}`];
  });
  return [...lines, `${plural(runs.length, 'run')}, ${plural(wakeups, 'wake-up')}`];
}

/** A job takes as long as the file's timeline says, or else as long as the stored job of that name usually does. */
async function simulatePast(
  jobs: JobSpec[],
  scenario: Scenario,
  past: string,
  options: JsonOption,
): Promise<void> {
  const { record, lengths } = await api().call('habits.get', { past });
  const usual = jobs.flatMap(({ name, steps }): [string, PretendWork[]][] => {
    const ms = lengths.find(([stored]) => stored === name)?.[1];
    return ms ? [[name, [{ takesMs: Math.ceil(ms / (steps?.length ?? 1)) }]]] : [];
  });
  const own = {
    ...scenario,
    timezone: new SystemClock().zone(),
    events: [],
    work: new Map([...usual, ...scenario.work]),
  };
  const { runs, skipped, warnings } = await replay(jobs, record, own);
  const wakeups = countWakeups(runs);
  warnings.forEach(warn);
  respond(
    options,
    { runs: runs.map(presentRun), skipped: skipped.map(presentRun), wakeups, warnings },
    (result) => timelineLines(own, result),
  );
}

export default function simulate(command: Command): void {
  command.argument('<file>', 'a job file; without a timeline, the next week is played');
  command.option('--past <duration>', "play it on this machine's own past, like 4w");
  examples(command, 'lull simulate jobs.yaml', 'lull simulate jobs.yaml --past 4w').action(
    async (name: string, options: JsonOption & { past?: string }) => {
      const file = await readJobFile(name, currentPlatform.name);
      file.warnings.forEach(warn);
      for (const job of file.leftOut) warn(`"${job.name}" is left out: ${job.reason}`);
      const clock = new SystemClock();
      const scenario = parseScenario(file, name, clock.now(), clock.zone());
      if (options.past !== undefined) return simulatePast(file.jobs, scenario, options.past, options);
      const { runs, skipped, wakeups, warnings } = await play(file.jobs, scenario);
      warnings.forEach(warn);
      respond(
        options,
        { runs: runs.map(presentRun), skipped: skipped.map(presentRun), wakeups, warnings },
        (result) => timelineLines(scenario, result),
      );
    },
  );
}
