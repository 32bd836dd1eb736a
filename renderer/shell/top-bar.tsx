import { call, request } from '../lib/bridge.js';
import { MODIFIER, runCommand } from '../lib/commands.js';
import type { Place } from '../lib/navigation.js';
import { attempt } from '../lib/toasts.js';
import { Button } from '../ui/controls.js';
import { Menu } from '../ui/menu.js';
import { useLive } from '../lib/use-live.js';
import { Unread } from '../ui/unread.js';

const SECTIONS = [
  ['jobs', 'Jobs', 'list'],
  ['timeline', 'Timeline', 'timeline'],
  ['notices', 'Notifications', 'bell'],
  ['settings', 'Settings', 'settings'],
] as const;

const hold = (length: string | true) => () => attempt(call('hold.set', { hold: length }));

export function TopBar({ screen, held }: { screen: Place['screen']; held: boolean }) {
  const current = SECTIONS.find(([section]) => section === screen)?.[0] ?? 'jobs';
  const unread = useLive(async () => (await call('jobs.overview', { limit: 0 })).counts.unread, [], {
    atMostEveryMs: 500,
  });
  return (
    <header class="top-bar">
      <nav aria-label="Sections">
        {SECTIONS.map(([section, label, icon]) => (
          <Button
            look="quiet"
            icon={icon}
            aria-current={section === current && 'page'}
            onClick={() => runCommand(section)}
          >
            {label}
            {section === 'jobs' && <Unread count={unread.value ?? 0} />}
          </Button>
        ))}
      </nav>
      {!held && (
        <Menu
          items={[
            { label: 'For an hour', choose: hold('1h') },
            { label: 'Until resumed', choose: hold(true) },
          ]}
        >
          Pause all
        </Menu>
      )}
      <Menu
        label="Import, export and help"
        items={[
          { label: 'Import a job file…', keys: `${MODIFIER}O`, choose: () => runCommand('import-file') },
          { label: 'Linked files…', choose: () => runCommand('linked-files') },
          { label: 'Import from another scheduler…', choose: () => runCommand('import-jobs') },
          { label: 'Import a crontab…', choose: () => runCommand('import-crontab') },
          { label: 'Export all jobs…', choose: () => runCommand('export') },
          {
            label: 'Keyboard shortcuts',
            keys: `${MODIFIER}/`,
            isSeparated: true,
            choose: () => runCommand('shortcuts'),
          },
          { label: 'About Lull', choose: () => runCommand('about') },
          {
            label: 'Quit Lull',
            keys: `${MODIFIER}Q`,
            isSeparated: true,
            choose: () => attempt(request('quit', false)),
          },
        ]}
      />
      <Button
        look={screen === 'new' || screen === 'editor' ? undefined : 'primary'}
        icon="plus"
        onClick={() => runCommand('new')}
      >
        New job
      </Button>
    </header>
  );
}
