import type { Answers, RecipeQuestion } from '../contract/recipes.js';

/** What a question offers, after the answers so far. The usual answer stands for an empty one. */
export function offeredAnswer({ suggested, usual }: RecipeQuestion, answers: Answers): string | undefined {
  if (!suggested) return usual;
  const given = answers[suggested.key]?.trim().replace(/(?<=.)[\\/]$/gm, '') || suggested.answers[0];
  return given?.split('\n').some((line) => suggested.answers.includes(line)) ? 'yes' : 'no';
}
