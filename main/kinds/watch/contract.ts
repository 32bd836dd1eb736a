import { takes } from '../../contract/method.js';

/** What a watcher would look at: its first lines, and how many there are. `fault` says why there are none. */
interface Sample {
  lines: string[];
  total: number;
  fault: string | null;
}

export const watch = {
  /** Fetches a watcher's text once, and stores nothing. */
  'watch.sample': takes((f) => ({ job: f.anything })).gives<Sample>(),
};
