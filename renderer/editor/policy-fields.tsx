import { type Input, inputsOf } from '../../main/catalog/definition.js';
import { MORE_POLICIES, POLICY_KEYS } from '../../main/catalog/policies.js';
import { Group } from './fields.js';
import { Inputs } from './inputs.js';
import { RetryFields } from './retry-fields.js';

const INPUTS = inputsOf(POLICY_KEYS);
const TIME_LIMIT: Input = {
  key: 'timeout',
  fold: MORE_POLICIES,
  control: { type: 'text', label: 'Time limit', look: 'short', placeholder: 'Automatic' },
};

export function PolicyFields() {
  return (
    <Group title="Results">
      <Inputs inputs={INPUTS.filter(({ fold }) => !fold)} base={[]} />
      <RetryFields base={[]} />
      <Inputs inputs={[TIME_LIMIT, ...INPUTS.filter(({ fold }) => fold)]} base={[]} />
    </Group>
  );
}
