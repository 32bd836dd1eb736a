import { useEffect, useState } from 'preact/hooks';
import { call, request } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Button } from '../ui/controls.js';
import { Banner } from './banners.js';

const TEXT =
  'Lull has found no tray. It keeps running when you close this window; start it again to come back. ' +
  'For a tray on GNOME, install the extension “AppIndicator and KStatusNotifierItem Support” and switch it on.';

function Note({ onEnd }: { onEnd: () => void }) {
  const hasTray = useLive(() => request('has-tray'), [], { on: [], everyMs: 2000 }).value;
  useEffect(() => void (hasTray && onEnd()), [hasTray]);
  return (
    <Banner icon="warning" text={TEXT}>
      <Button onClick={onEnd}>Got it</Button>
    </Banner>
  );
}

/** Said once. It stays until it is dismissed, the window closes or a tray comes; the check-up says it again. */
export function TrayNote() {
  const [isShown, setShown] = useState(false);
  async function showIfDue(): Promise<void> {
    if ((await call('settings.get', {})).toldOfTray || (await request('has-tray'))) return;
    setShown(true);
    await call('settings.set', { toldOfTray: true });
  }
  useEffect(() => void attempt(showIfDue()), []);
  return isShown ? <Note onEnd={() => setShown(false)} /> : null;
}
