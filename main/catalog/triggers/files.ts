import type { TriggerDefinition } from './trigger.js';

export interface FilesTrigger {
  files: string[];
  quiet?: string;
  maxDelay?: string;
}

const automatic = { type: 'text', look: 'short', placeholder: 'Automatic' } as const;

export const filesTrigger: TriggerDefinition<FilesTrigger> = {
  label: 'Files change',
  waitsFor: ({ files }) => `a change to ${files.join(', ')}`,
  form: {
    schema: (f) => ({ files: f.listOf(f.text), quiet: f.duration, maxDelay: f.duration }),
    blank: { files: [''] },
    argument: 'GLOB',
    inputs: [
      {
        key: 'files',
        control: {
          type: 'list',
          label: 'Files',
          noun: 'pattern',
          placeholder: '~/Documents/**/*.md',
          required: true,
        },
      },
      { key: 'quiet', control: { ...automatic, label: 'Once quiet for' } },
      { key: 'maxDelay', control: { ...automatic, label: 'At the latest after' } },
    ],
  },
  anchor: (trigger, anchor) => ({
    ...trigger,
    files: trigger.files.map((glob) => (glob.startsWith('!') ? `!${anchor(glob.slice(1))}` : anchor(glob))),
  }),
};
