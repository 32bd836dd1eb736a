import { listed } from '../../main/base/units.js';
import { request } from '../lib/bridge.js';
import { quoted } from '../lib/format.js';
import { Dialog } from '../ui/dialog.js';

const NAMED = 5;

export function QuitDialog({ names }: { names: string[] }) {
  const more = names.length > NAMED ? [`${names.length - NAMED} more`] : [];
  return (
    <Dialog
      title="Quit Lull?"
      size="small"
      dismiss="Keep running"
      action={{ label: 'Stop and quit', run: () => request('quit', true) }}
    >
      <p>
        This stops {listed([...names.slice(0, NAMED).map(quoted), ...more], 'and')} before the end. Work that
        keeps no record of its progress has to start from the beginning.
      </p>
    </Dialog>
  );
}
