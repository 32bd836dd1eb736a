import { actOnMany, cancelJobs, deleteJobs, runMany, snoozeItems } from '../job/actions.js';
import { runCommand, useCommands } from '../lib/commands.js';
import { inNextFrame } from '../lib/frame.js';
import { attempt } from '../lib/toasts.js';
import { exportJobs } from '../transfer/job-files.js';
import { Button, IconButton } from '../ui/controls.js';
import { Menu } from '../ui/menu.js';
import { clearSelection } from './list-state.js';

export function SelectionBar({ ids }: { ids: number[] }) {
  const run = () => runMany(ids);
  const pause = () => actOnMany('jobs.pause', { ids }, 'Paused');
  function find(): void {
    clearSelection();
    inNextFrame(() => runCommand('find'));
  }
  useCommands({ run, pause, find, back: clearSelection });
  return (
    <div class="toolbar selecting" role="group" aria-label="Selected jobs">
      <IconButton icon="close" label="Clear the selection" onClick={clearSelection} />
      <strong class="grow" role="status">
        {ids.length.toLocaleString('en')} selected
      </strong>
      <Button icon="play" onClick={run}>
        Run now
      </Button>
      <Button onClick={pause}>Pause</Button>
      <Button onClick={() => actOnMany('jobs.pause', { ids, resume: true }, 'Resumed')}>Resume</Button>
      <Menu items={snoozeItems(ids)}>Snooze</Menu>
      <Menu
        label="More for the selected jobs"
        items={[
          { label: 'Run anyway', choose: () => runMany(ids, true) },
          {
            label: 'Cancel the current runs',
            choose: () => actOnMany('jobs.cancel', { ids, runOnly: true }, 'Cancelled the runs of'),
          },
          { label: 'Cancel the jobs', choose: () => cancelJobs(ids) },
          { label: 'Export…', isSeparated: true, choose: () => attempt(exportJobs(ids)) },
        ]}
      />
      <Button onClick={() => deleteJobs(ids, clearSelection)}>Delete</Button>
    </div>
  );
}
