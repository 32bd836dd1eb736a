import os from 'node:os';
import { badInput } from '../../base/errors.js';
import { decodeText } from '../../base/text-file.js';
import type { Engine } from '../../engine/engine.js';
import { enqueue } from '../../engine/enqueue.js';
import type { Store } from '../../engine/ports.js';
import { parseCrontab } from '../../jobs/crontab.js';
import { MAX_JOBS } from '../../jobs/parse.js';
import { readCrontab } from '../../platform/posix/cron.js';
import type { Handlers } from './handler.js';

export const handlers: Handlers<'crontab.import', { engine: Engine; store: Store }> = {
  async 'crontab.import'({ engine, store }, { text, system, dryRun }) {
    if (text === undefined && system)
      throw badInput('a system crontab must be given as a file, like /etc/crontab');
    const crontab = text ?? decodeText(await readCrontab(), 'your crontab');
    const read = ({ jobs }: Store) => {
      const existing = jobs.list({}).map(({ spec }) => spec);
      const parsed = parseCrontab(crontab, {
        systemAs: system ? os.userInfo().username : undefined,
        existing,
      });
      if (parsed.fresh.length > MAX_JOBS) throw badInput(`at most ${MAX_JOBS} jobs can be added at once`);
      return parsed;
    };
    // Read inside the turn, so that two imports at once do not both add a line.
    const { jobs, fresh, warnings } = dryRun
      ? read(store)
      : await engine.submit((turn) => {
          const parsed = read(turn.store);
          enqueue(turn, parsed.fresh, {});
          return parsed;
        });
    return { jobs, warnings, added: fresh.length };
  },
};
