import type { Control } from '../definition.js';
import {
  DISK_CONTROL,
  type Disk,
  anchorDisk,
  describeDisk,
  diskName,
  diskSchema,
  mountedNeed,
} from '../needs/mounted.js';
import type { TriggerDefinition } from './trigger.js';

const PREFIX = 'mounted:';

export const mountedTrigger: TriggerDefinition<{ mounted: Disk }> = {
  label: 'A disk is plugged in',
  waitsFor: ({ mounted }) => `${describeDisk(mounted)} to be plugged in`,
  form: {
    schema: (f) => ({ mounted: diskSchema(f) }),
    blank: { mounted: '' },
    argument: 'PLACE',
    inputs: [{ key: 'mounted', control: { ...DISK_CONTROL, label: 'Disk', required: true } as Control }],
  },
  key: ({ mounted }) => diskName(mounted),
  anchor: ({ mounted }, anchor) => ({ mounted: anchorDisk(mounted, anchor) }),
  edge: {
    signal: (disk) => PREFIX + disk,
    fired: (before, now) =>
      Object.entries(now.probes).flatMap(([key, place]) => {
        const was = before.probes[key];
        return key.startsWith(PREFIX) && typeof place === 'string' && was != null && typeof was !== 'string'
          ? key.slice(PREFIX.length)
          : [];
      }),
  },
  variables: ({ mounted }, { probes }) => mountedNeed.variables?.(probes[PREFIX + diskName(mounted)]),
};
