import fs from 'node:fs';
import { siteIn } from '../../main/host/self-test/site.js';
import { until } from './until.js';

/** Does what the timer of a `withSystemd` sandbox would, until `done` settles. Gives that. */
export async function firingTimer(box, done) {
  const { closed, files } = siteIn(box.lullHome);
  let isDone = false;
  const ended = done.finally(() => (isDone = true));
  const fire = async () => {
    if (box.units().length) await box.lull('run-due', '--home', closed.home);
    return isDone || fs.existsSync(`${files}/woken`);
  };
  await until(fire, 'the wake-up', 120_000);
  return ended;
}

/** The processes that name this folder on their command line. */
export const processesOf = (folder) =>
  fs.readdirSync('/proc').flatMap((pid) => {
    try {
      return fs.readFileSync(`/proc/${Number(pid)}/cmdline`, 'utf8').includes(folder) ? Number(pid) : [];
    } catch {
      return [];
    }
  });

export const namesWith = (steps, result) =>
  steps.flatMap((step) => (step.result === result ? step.name : []));
