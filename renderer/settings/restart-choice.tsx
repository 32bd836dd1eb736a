import { useState } from 'preact/hooks';
import { call } from '../lib/bridge.js';
import { attempt } from '../lib/toasts.js';
import { useLive } from '../lib/use-live.js';
import { Check } from '../ui/controls.js';

/**
 * With the first job that repeats comes a ticked choice to have jobs go on after a restart.
 * `carryOut` is for once the job is saved, and does nothing unless the choice was in view.
 */
export function useRestartChoice(repeats: boolean) {
  const [isTicked, setTicked] = useState(true);
  const status = useLive(() => call('os.status', {}), [], { on: ['settings'] }).value;
  const isOffered =
    repeats && status?.hasRepeatingJobs === false && !status.wake.installed && !status.login.installed;
  const obstacle = status?.wake.obstacle;
  const view = isOffered && (
    <div class="restart-choice">
      <Check checked={isTicked} onChange={setTicked}>
        Go on after a restart: start Lull at login{obstacle ? '' : ', and run jobs when it is closed'}
      </Check>
      {obstacle && <p class="muted small">Jobs cannot run while Lull is closed, since {obstacle}.</p>}
    </div>
  );
  function carryOut(): void {
    if (isOffered && isTicked) attempt(call('os.set', { login: true, wake: obstacle ? undefined : true }));
  }
  return { view, carryOut };
}
