import type { Category, CategorySettings } from '../../main/contract/notices.js';
import type { Settings } from '../../main/contract/settings.js';
import { CATEGORY_LOOKS } from '../notices/notices.js';
import { Card, Select, Switch } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { Setting, changeSettings } from './setting.js';

const URGENCIES = [
  ['low', 'Low'],
  ['normal', 'Normal'],
  ['critical', 'Critical'],
] as const;
const NIGHT = { from: '22:00', to: '07:00' };

function CategoryRow({ category, chosen }: { category: Category; chosen: CategorySettings }) {
  const { icon, tone, word } = CATEGORY_LOOKS[category];
  const change = (patch: Partial<CategorySettings>) =>
    changeSettings({ notifications: { [category]: patch } });
  const toggle = (key: 'enabled' | 'sound' | 'hideDetails', label: string) => (
    <td>
      <Switch label={`${word}: ${label}`} checked={chosen[key]} onChange={(on) => change({ [key]: on })} />
    </td>
  );
  return (
    <tr>
      <th scope="row" class="wide">
        <span class="row">
          <Icon name={icon} tone={tone} />
          {word}
        </span>
      </th>
      {toggle('enabled', 'show')}
      {toggle('sound', 'sound')}
      {toggle('hideDetails', 'hide details')}
      <td>
        <Select
          label={`${word}: urgency`}
          value={chosen.urgency}
          options={URGENCIES}
          onChange={(urgency) => change({ urgency })}
        />
      </td>
    </tr>
  );
}

export function Notifications({
  settings: { notifications, quietHours, lastQuietHours },
}: {
  settings: Settings;
}) {
  const time = (key: 'from' | 'to') => (
    <input
      type="time"
      aria-label={`Quiet ${key}`}
      required
      defaultValue={quietHours?.[key]}
      onChange={({ currentTarget: { value } }) =>
        value && changeSettings({ quietHours: { ...(quietHours ?? NIGHT), [key]: value } })
      }
    />
  );
  return (
    <>
      <Card title="What is announced">
        <table class="table categories">
          <thead>
            <tr>
              <th>Kind</th>
              <th>Show</th>
              <th>Sound</th>
              <th>Hide details</th>
              <th>Urgency</th>
            </tr>
          </thead>
          <tbody>
            {(Object.keys(CATEGORY_LOOKS) as Category[]).map((category) => (
              <CategoryRow category={category} chosen={notifications[category]} />
            ))}
          </tbody>
        </table>
      </Card>
      <Card title="Quiet">
        <Setting
          title="Quiet hours"
          detail="Results wait, and come as one digest. Reminders and critical kinds still show."
        >
          <Switch
            label="Quiet hours"
            checked={quietHours !== null}
            onChange={(on) => changeSettings({ quietHours: on ? (lastQuietHours ?? NIGHT) : null })}
          />
        </Setting>
        {quietHours && (
          <Setting title="Every day">
            from {time('from')} to {time('to')}
          </Setting>
        )}
      </Card>
    </>
  );
}
