import { type Recipe, whenQuestion } from '../../recipes/recipe.js';

export const reminder: Recipe = {
  title: 'Remind me',
  description: 'A notification at the times that you say, with Snooze.',
  kind: 'remind',
  questions: [{ key: 'text', label: 'Remind me to', type: 'text' }, whenQuestion('every day at 22:00')],
  name: ({ text = '' }) => text,
  entry: ({ answers }) => ({ remind: answers.text }),
};
