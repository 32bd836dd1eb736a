import { useState } from 'preact/hooks';
import { Failure } from '../ui/controls.js';
import { Dialog, closeDialog } from '../ui/dialog.js';

export function SnoozeDialog({ snooze }: { snooze: (until: string) => Promise<void> }) {
  const [until, setUntil] = useState('');
  const [error, setError] = useState<unknown>(null);
  const run = () => void snooze(until).then(closeDialog, setError);
  return (
    <Dialog title="Snooze" size="small" action={{ label: 'Snooze', disabled: !until.trim(), run }}>
      <label class="stack">
        For how long, or until when?
        <input
          placeholder="3h, 9:00 or 2027-01-04 09:00"
          value={until}
          onInput={(event) => setUntil(event.currentTarget.value)}
        />
      </label>
      <Failure error={error} />
    </Dialog>
  );
}
