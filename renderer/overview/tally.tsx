import { call } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { Button } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { NO_FILTER, SHOW, changeQuery } from './list-state.js';

const COUNTED = [
  ['running', 'running', 'running', 'running', 'busy'],
  ['frozen', 'running', 'paused for a need', 'paused', 'held'],
  ['unread', 'unread', 'unread', 'bell', 'busy'],
  ['failing', 'failing', 'failed', 'failed', 'bad'],
  ['paused', 'paused', 'paused', 'paused', 'plain'],
] as const;

export async function readTally() {
  const count = async (show: keyof typeof SHOW) => (await call('jobs.count', SHOW[show][1])).count;
  const [{ counts }, running, failing, paused] = await Promise.all([
    call('jobs.overview', { limit: 0 }),
    count('running'),
    count('failing'),
    count('paused'),
  ]);
  return {
    all: counts.all,
    running: running - counts.frozen,
    frozen: counts.frozen,
    unread: counts.unread,
    failing,
    paused,
  };
}

/** The whole store in one line, whatever part of it the list shows. */
export function Tally({ tally }: { tally: Awaited<ReturnType<typeof readTally>> }) {
  return (
    <div class="status-bar">
      <span>{counted(tally.all, 'job')}</span>
      {COUNTED.map(
        ([key, show, word, icon, tone]) =>
          tally[key] > 0 && (
            <Button look="quiet" onClick={() => changeQuery({ ...NO_FILTER, show })}>
              <Icon name={icon} tone={tone} />
              {tally[key].toLocaleString('en')} {word}
            </Button>
          ),
      )}
    </div>
  );
}
