import { MODIFIER } from '../lib/commands.js';
import { Dialog } from '../ui/dialog.js';

const SHORTCUTS = [
  ['Jobs, Timeline, Notifications', `${MODIFIER}1, 2, 3`],
  ['Settings', `${MODIFIER},`],
  ['New job', `${MODIFIER}N`],
  ['Import a job file', `${MODIFIER}O`],
  ['Search the jobs or a log', `${MODIFIER}F`],
  ['Open the job', 'Enter'],
  ['Select one, several, all', `Space, Shift+↓, ${MODIFIER}A`],
  ['Run now', `${MODIFIER}R`],
  ['Pause or resume', `${MODIFIER}P`],
  ['Edit', `${MODIFIER}E`],
  ['Duplicate', `${MODIFIER}D`],
  ['Delete, and undo that', `Delete, ${MODIFIER}Z`],
  ['Save', `${MODIFIER}S`],
  ['Go back', 'Esc'],
  ['Close the window', `${MODIFIER}W`],
];

export function Shortcuts() {
  return (
    <Dialog title="Keyboard shortcuts" size="small">
      <dl class="shortcuts">
        {SHORTCUTS.map(([what, keys]) => (
          <div>
            <dt>{what}</dt>
            <dd>
              <kbd>{keys}</kbd>
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
