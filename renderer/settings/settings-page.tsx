import type { SettingsSection } from '../../main/contract/channels.js';
import { Alerts } from './alerts.js';
import { LinkedFiles } from './linked-files.js';
import { useState } from 'preact/hooks';
import { useSettings } from '../lib/use-live.js';
import { Failure } from '../ui/controls.js';
import { Tabs } from '../ui/tabs.js';
import { About } from './about.js';
import { Doctor } from './doctor.js';
import { General } from './general.js';
import { Notifications } from './notifications.js';
import { Secrets } from './secrets.js';

const SECTIONS = [
  ['general', 'General'],
  ['notifications', 'Notifications'],
  ['alerts', 'Alerts'],
  ['secrets', 'Secrets'],
  ['files', 'Linked files'],
  ['doctor', 'Check-up'],
  ['about', 'About'],
] as const;

export function SettingsPage({
  section: opened = 'general',
  secret,
}: {
  section?: SettingsSection;
  secret?: string;
}) {
  const [section, setSection] = useState(opened);
  const { value: settings, error } = useSettings();
  return (
    <div class="settings">
      <h1 class="hidden">Settings</h1>
      <Tabs label="Settings" look="side" value={section} options={SECTIONS} onChange={setSection} />
      <div
        key={section}
        class="scroll padded"
        role="tabpanel"
        aria-label={SECTIONS.find(([name]) => name === section)?.[1]}
      >
        <div class="stack settings-cards">
          <Failure error={error} />
          {section === 'general' && settings && <General settings={settings} />}
          {section === 'notifications' && settings && <Notifications settings={settings} />}
          {section === 'alerts' && settings && <Alerts settings={settings} />}
          {section === 'secrets' && <Secrets wanted={secret} />}
          {section === 'files' && <LinkedFiles />}
          {section === 'doctor' && <Doctor />}
          {section === 'about' && <About />}
        </div>
      </div>
    </div>
  );
}
