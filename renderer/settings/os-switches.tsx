import { useState } from 'preact/hooks';
import { call } from '../lib/bridge.js';
import { sentence } from '../lib/format.js';
import { useLive } from '../lib/use-live.js';
import { Failure, Switch } from '../ui/controls.js';
import { Setting } from './setting.js';

const SWITCHES = [
  ['wake', 'Run jobs when Lull is closed', 'The system wakes Lull for each job that is due.'],
  ['login', 'Start at login', 'Lull starts without opening its window.'],
] as const;

/** The two settings that live in the operating system. They show what it says, not what was asked for. */
export function OsSwitches({ detailed = false }: { detailed?: boolean }) {
  const [outcome, setOutcome] = useState<{ key: string; error?: unknown }>();
  const { value: status, error } = useLive(() => call('os.status', {}), [outcome], { on: ['settings'] });
  const obstacle = status?.wake.obstacle;
  const set = (key: string, on: boolean) =>
    void call('os.set', { [key]: on }).then(
      () => setOutcome({ key }),
      (error: unknown) => setOutcome({ key, error }),
    );
  return (
    <>
      {SWITCHES.map(([key, title, purpose]) => (
        <Setting
          title={title}
          detail={detailed && status?.[key].installed ? sentence(status[key].detail) : purpose}
          error={
            (outcome?.key === key && outcome.error) ||
            (key === 'wake' && obstacle && `this cannot work yet: ${obstacle}`)
          }
        >
          <Switch
            label={title}
            checked={status?.[key].installed ?? false}
            disabled={!status}
            onChange={(on) => set(key, on)}
          />
        </Setting>
      ))}
      <Failure error={error} />
    </>
  );
}
