import { useEffect } from 'preact/hooks';
import { Atom, useAtom } from '../lib/atom.js';
import { call } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { useSettings } from '../lib/use-live.js';
import { OsSwitches } from '../settings/os-switches.js';
import { IconButton } from '../ui/controls.js';

export const welcomeShown = new Atom(false);

/** The first start's offers. They stay until dismissed or until the window closes, and are then in Settings. */
export function Welcome() {
  const welcomed = useSettings().value?.welcomed;
  useEffect(() => {
    if (welcomed !== false) return;
    welcomeShown.set(true);
    attempt(call('settings.set', { welcomed: true }));
  }, [welcomed]);
  if (!useAtom(welcomeShown)) return null;
  return (
    <section class="welcome" aria-label="Welcome">
      <div>
        <h2>Welcome to Lull</h2>
        <p class="muted">
          Lull stays in the background, and runs your jobs when the time and the conditions are right. Closing
          this window does not stop it.
        </p>
      </div>
      <div>
        <OsSwitches />
      </div>
      <IconButton icon="close" label="Dismiss the welcome" onClick={() => welcomeShown.set(false)} />
    </section>
  );
}
