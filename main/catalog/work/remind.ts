import type { Work } from './work.js';

export const remindWork: Work<{ text: string; url?: string }> = {
  word: 'Reminder',
  icon: 'M3 11.5h10l-1.25-2V6a3.75 3.75 0 0 0-7.5 0v3.5zM6.75 13.75h2.5',
  blank: { text: '' },
  common: true,
  slotless: true,
  schema: (f) =>
    f.either([
      f.section({ text: f.text, url: f.url('http', 'https').optional() }),
      f.text.transform((text) => ({ text })),
    ]),
  inputs: [
    {
      key: 'text',
      flag: { usage: '--remind <text>', help: 'show a reminder' },
      control: { type: 'text', label: 'Remind me to', placeholder: "Log today's expenses", required: true },
    },
    {
      key: 'url',
      flag: { usage: '--open <url>', help: 'what a click on the reminder opens' },
      control: {
        type: 'text',
        label: 'Link',
        look: 'code',
        hint: 'Optional. A click on the reminder opens it.',
      },
    },
  ],
  facts: ({ text, url }) => [
    { name: 'Says', text, look: 'words' },
    { name: 'Address', text: url, look: 'link' },
  ],
};
