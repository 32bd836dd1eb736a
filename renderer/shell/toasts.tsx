import { useAtom } from '../lib/atom.js';
import { useCommands } from '../lib/commands.js';
import { counted } from '../lib/format.js';
import { type Toast, dismiss, toasts } from '../lib/toasts.js';
import { Button, IconButton } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';

const MAX_SHOWN = 3;

function undo(toast: Toast): void {
  dismiss(toast);
  toast.undo?.();
}

export function Toasts() {
  const shown = useAtom(toasts);
  const undoable = shown.findLast((toast) => toast.undo);
  const earlier = shown.slice(0, -MAX_SHOWN);
  useCommands({ undo: undoable && (() => undo(undoable)) });
  return (
    <div class="toasts" aria-live="polite">
      {earlier.length > 0 && (
        <div class="toast">
          <span class="grow">{counted(earlier.length, 'earlier change')}</span>
          <Button
            onClick={() =>
              shown
                .filter((toast) => toast.undo)
                .reverse()
                .forEach(undo)
            }
          >
            Undo all
          </Button>
        </div>
      )}
      {shown.slice(-MAX_SHOWN).map((toast) => (
        <div class="toast" role={toast.isError ? 'alert' : undefined}>
          {toast.isError && <Icon name="warning" tone="bad" />}
          <span class="grow">{toast.text}</span>
          {toast.undo && <Button onClick={() => undo(toast)}>Undo</Button>}
          <IconButton icon="close" label="Dismiss" onClick={() => dismiss(toast)} />
        </div>
      ))}
    </div>
  );
}
