import { call } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { Button } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { NO_FILTER, SHOW, changeQuery } from './list-state.js';

const COUNTED = [
  ['running', 'running', 'running', 'busy'],
  ['failing', 'failed', 'failed', 'bad'],
  ['paused', 'paused', 'paused', 'plain'],
] as const;

export async function readTally() {
  const count = async (show: keyof typeof SHOW) => (await call('jobs.count', SHOW[show][1])).count;
  const [all, running, failing, paused] = await Promise.all([
    count('all'),
    count('running'),
    count('failing'),
    count('paused'),
  ]);
  return { all, running, failing, paused };
}

/** The whole store in one line, whatever part of it the list shows. */
export function Tally({ tally }: { tally: Awaited<ReturnType<typeof readTally>> }) {
  return (
    <div class="status-bar">
      <span>{counted(tally.all, 'job')}</span>
      {COUNTED.map(
        ([show, word, icon, tone]) =>
          tally[show] > 0 && (
            <Button look="quiet" onClick={() => changeQuery({ ...NO_FILTER, show })}>
              <Icon name={icon} tone={tone} />
              {tally[show].toLocaleString('en')} {word}
            </Button>
          ),
      )}
    </div>
  );
}
