import type { Settings } from '../../main/contract/settings.js';
import { call } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { attempt, say } from '../lib/toasts.js';
import { Button, Card, Switch } from '../ui/controls.js';
import { Dialog, closeDialog, showDialog } from '../ui/dialog.js';
import { OsSwitches } from './os-switches.js';
import { NumberSetting, Setting, TextSetting, changeSettings } from './setting.js';

async function prune(): Promise<void> {
  const { jobs, runs } = await call('jobs.prune', {});
  say({ text: `Cleared ${counted(jobs, 'finished job')} and ${counted(runs, 'run')}` });
}

function askToPrune(): void {
  showDialog(
    <Dialog
      title="Clear finished jobs?"
      size="small"
      action={{ label: 'Clear', run: () => attempt(prune().finally(closeDialog)) }}
    >
      <p>Their history and logs go with them. This cannot be undone.</p>
    </Dialog>,
  );
}

export function General({ settings }: { settings: Settings }) {
  const { concurrency, keepDays, keepRuns, meteredNetworks } = settings;
  return (
    <>
      <Card title="Running">
        <OsSwitches detailed />
        <NumberSetting
          title="Jobs at once"
          detail="Others wait for a free slot."
          name="concurrency"
          value={concurrency}
          max={64}
        />
      </Card>
      <Card title="History">
        <NumberSetting
          title="Days to keep"
          detail="Runs, their logs, and finished jobs."
          name="keepDays"
          value={keepDays}
          max={36_500}
        />
        <NumberSetting
          title="Runs to keep"
          detail="For each job."
          name="keepRuns"
          value={keepRuns}
          max={1_000_000}
        />
        <NumberSetting
          title="Space for logs, in MB"
          detail="The oldest logs go first, and a job's latest failure last."
          name="logSpace"
          value={settings.logSpace}
          unit={1e6}
          max={1_000_000}
        />
        <Setting title="Finished jobs" detail="Remove them without waiting for that.">
          <Button onClick={askToPrune}>Clear now…</Button>
        </Setting>
      </Card>
      <Card title="Habits">
        <Setting
          title="Remember this computer's habits"
          detail="Eight weeks of power, network and idle time, kept only here, to explain why a job waits. Switching it off erases them."
        >
          <Switch
            label="Remember this computer's habits"
            checked={settings.habits}
            onChange={(habits) => changeSettings({ habits })}
          />
        </Setting>
      </Card>
      <Card title="Proxy">
        <TextSetting
          title="Proxy"
          detail="Like http://me:${secret:PROXY}@proxy:3128. Without one, that of your shell or your system is used."
          name="proxy"
          value={settings.proxy}
        />
        <TextSetting
          title="Except for"
          detail="Hosts and domains, with commas between."
          name="noProxy"
          value={settings.noProxy}
        />
      </Card>
      <Card title="Networks treated as metered">
        {!meteredNetworks.length && (
          <p class="muted">None. Mark the one that you are on in the network menu above the jobs.</p>
        )}
        {meteredNetworks.map((name) => (
          <Setting key={name} title={name}>
            <Button
              aria-label={`Forget ${name}`}
              onClick={() =>
                changeSettings({ meteredNetworks: meteredNetworks.filter((other) => other !== name) })
              }
            >
              Forget
            </Button>
          </Setting>
        ))}
      </Card>
    </>
  );
}
