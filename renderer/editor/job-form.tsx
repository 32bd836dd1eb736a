import type { Input } from '../../main/catalog/definition.js';
import { ALL_NEEDS, PREFERABLE } from '../../main/catalog/needs/index.js';
import { CommaField } from './collection-fields.js';
import { Group, TextField } from './fields.js';
import { HookFields } from './hook-fields.js';
import { Inputs } from './inputs.js';
import { PolicyFields } from './policy-fields.js';
import { ScheduleFields } from './schedule-fields.js';
import { WorkFields } from './work-fields.js';

const NEED_INPUTS = ALL_NEEDS.map(([key, { input }]) => ({ ...input, key }));

const WOULD_RATHER = 'Would rather wait for';
const PREFERENCE_INPUTS: Input[] = [
  {
    key: 'deadline',
    fold: WOULD_RATHER,
    control: {
      type: 'text',
      label: 'Wait at most',
      look: 'short',
      hint: 'Like 2d. A run waits this long for what is chosen below, and then goes ahead without it.',
    },
  },
  ...PREFERABLE.flatMap(
    ([
      key,
      {
        input: { control },
      },
    ]) =>
      control
        ? {
            key: `prefers.${key}`,
            fold: WOULD_RATHER,
            control: {
              ...control,
              label: `${control.label}, preferably`,
              ...(control.type === 'check' && { words: `${control.words}, if possible` }),
            },
          }
        : [],
  ),
];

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
        <Inputs inputs={PREFERENCE_INPUTS} base={[]} />
      </Group>
      <PolicyFields />
    </>
  );
}
