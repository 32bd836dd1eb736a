import { ListField } from './collection-fields.js';
import { CheckField, ChoiceField, Fold, Group, TextField } from './fields.js';

const need = (key: string) => ['needs', key];

export function NeedsFields() {
  return (
    <Group title="Needs">
      <CheckField label="Power" path={need('power')} on="ac">
        Only on mains power
      </CheckField>
      <ChoiceField
        label="Network"
        path={need('network')}
        options={[
          ['', 'No condition'],
          ['any', 'Online'],
          ['unmetered', 'Unmetered: not a hotspot'],
          ['not-roaming', 'Not roaming'],
          ['metered', 'Metered'],
        ]}
      />
      <Fold title="More needs" paths={['battery', 'idle', 'wifi', 'host', 'storage', 'path'].map(need)}>
        <TextField
          label="Battery above"
          path={need('battery')}
          look="short"
          children="%, unless on mains power"
        />
        <TextField
          label="Idle for"
          path={need('idle')}
          look="short"
          hint="No keyboard or mouse for this long, like 5m."
        />
        <ListField label="Wi-Fi" path={need('wifi')} noun="network" placeholder="Its name" />
        <TextField
          label="Host answers"
          path={need('host')}
          look="code"
          hint="A host and a port, like nas:22."
        />
        <TextField label="Free space" path={need('storage')} look="short" hint="Like 500MB or 2GB." />
        <TextField
          label="Path exists"
          path={need('path')}
          look="code"
          pick="folder"
          hint="Such as a backup disk's folder."
        />
      </Fold>
    </Group>
  );
}
