import { ALL_NEEDS } from '../../main/catalog/needs/index.js';
import { CommaField } from './collection-fields.js';
import { Group, TextField } from './fields.js';
import { HookFields } from './hook-fields.js';
import { Inputs } from './inputs.js';
import { PolicyFields } from './policy-fields.js';
import { ScheduleFields } from './schedule-fields.js';
import { WorkFields } from './work-fields.js';

const NEED_INPUTS = ALL_NEEDS.map(([key, { input }]) => ({ ...input, key }));

export function JobForm() {
  return (
    <>
      <div class="group">
        <TextField label="Name" path={['name']} required />
        <CommaField label="Tags" path={['tags']} placeholder="Optional, with commas between" />
      </div>
      <Group title="Work">
        <WorkFields base={[]} />
        <HookFields />
      </Group>
      <ScheduleFields />
      <Group title="Needs">
        <Inputs inputs={NEED_INPUTS} base={['needs']} />
      </Group>
      <PolicyFields />
    </>
  );
}
