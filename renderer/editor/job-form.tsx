import { CommaField } from './collection-fields.js';
import { Group, TextField } from './fields.js';
import { NeedsFields } from './needs-fields.js';
import { PolicyFields } from './policy-fields.js';
import { ScheduleFields } from './schedule-fields.js';
import { WorkFields } from './work-fields.js';

export function JobForm() {
  return (
    <>
      <div class="group">
        <TextField label="Name" path={['name']} required />
        <CommaField label="Tags" path={['tags']} placeholder="Optional, with commas between" />
      </div>
      <Group title="Work">
        <WorkFields base={[]} />
      </Group>
      <ScheduleFields />
      <NeedsFields />
      <PolicyFields />
    </>
  );
}
