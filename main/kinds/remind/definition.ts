import type { Kind, Reminder } from '../kind.js';

const MAX_CHOICES = 8;

export const remindKind: Kind<Reminder> = {
  word: 'Reminder',
  icon: 'M3 11.5h10l-1.25-2V6a3.75 3.75 0 0 0-7.5 0v3.5zM6.75 13.75h2.5',
  blank: { text: '' },
  common: true,
  slotless: true,
  reminder: (reminder) => reminder,
  schema: (f) =>
    f.either([
      f.section({
        text: f.text,
        url: f.url('http', 'https').optional(),
        reply: f.flag.optional(),
        choices: f
          .listOf(f.label)
          .transform(f.unique)
          .refine(
            ({ length }) => length >= 1 && length <= MAX_CHOICES,
            `must hold 1 to ${MAX_CHOICES} answers`,
          )
          .optional(),
      }),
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
    {
      key: 'reply',
      flag: { usage: '--reply', help: 'the reminder asks for a line of text' },
      control: { type: 'check', label: 'Reply', on: true, words: 'Ask for a line of text' },
    },
    {
      key: 'choices',
      flag: { usage: '--choice <answer>', help: 'an answer that the reminder offers', takes: 'list' },
      control: {
        type: 'list',
        label: 'Choices',
        noun: 'choice',
        placeholder: 'Yes',
        hint: 'The jobs after this one get the answer as {reply}.',
      },
    },
  ],
  facts: ({ text, url }) => [
    { name: 'Says', text, look: 'words' },
    { name: 'Address', text: url, look: 'link' },
  ],
};
