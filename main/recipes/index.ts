import { LullError, type FieldError, badInput } from '../base/errors.js';
import { describeField } from '../base/field-errors.js';
import { resolveUserPath } from '../base/paths.js';
import { listed } from '../base/units.js';
import type { Answers, RecipeQuestion } from '../contract/recipes.js';
import type { JobSpec } from '../engine/index.js';
import { parseJob } from '../jobs/parse.js';
import { borg, myFiles, restic } from '../kinds/backup/recipes/index.js';
import { anyCommand, gitFetch, rclone, rsync } from '../kinds/command/recipes.js';
import { copyFolder } from '../kinds/copy/recipes.js';
import { reminder } from '../kinds/remind/recipes.js';
import { feed, page } from '../kinds/watch/recipes.js';
import { type Ingredients, type Recipe, wrongAnswer } from './recipe.js';

export const RECIPES = new Map<string, Recipe>(
  Object.entries({
    command: anyCommand,
    backup: myFiles,
    copy: copyFolder,
    rsync,
    rclone,
    feed,
    reminder,
    git: gitFetch,
    page,
    restic,
    borg,
  }),
);

const NAME: RecipeQuestion = {
  key: 'name',
  label: 'Name',
  type: 'text',
  optional: true,
  hint: 'Leave it empty, and Lull picks one.',
};

export const questionsOf = (recipe: Recipe): RecipeQuestion[] => [...recipe.questions, NAME];

export interface Surroundings extends Omit<Ingredients, 'answers'> {
  /** What a relative folder counts from. */
  folder?: string;
  /** For each of `foldersAnswered` that will not do, why not. */
  folderFaults: Map<string, string>;
  isNameTaken(name: string): boolean;
  /** The name under which the password would be stored. */
  secretFor(job: string): string;
}

/** A file manager's "Copy as path", and a folder that is dropped on a terminal, come in quotes. */
export const folderTyped = (text: string, base: string | undefined): string =>
  resolveUserPath(text.trim().replace(/^(["'])(.*)\1$/, '$2'), base);

const asksForFolder = ({ type }: RecipeQuestion): boolean => type === 'folder' || type === 'target';

function foldersIn({ many }: RecipeQuestion, text: string, base: string | undefined): string[] {
  const typed = many ? text.split('\n').filter((line) => line.trim()) : [text];
  return [...new Set(typed.map((line) => folderTyped(line, base)))];
}

/** The folders that the answers name. A recipe does not look at them itself, since one may be on a share that hangs. */
export const foldersAnswered = (recipe: Recipe, given: Answers, base: string | undefined): string[] =>
  recipe.questions.filter(asksForFolder).flatMap((question) => {
    const text = given[question.key]?.trim() || question.usual;
    return text === undefined ? [] : foldersIn(question, text, base);
  });

function checked(question: RecipeQuestion, given: string | undefined, around: Surroundings) {
  const { key, type, usual, optional } = question;
  const text = (type === 'password' ? given : given?.trim()) || usual;
  if (text === undefined) {
    if (optional) return undefined;
    throw wrongAnswer(key, 'needs an answer');
  }
  if (type === 'flag') {
    if (!/^(y|yes|true|n|no|false)$/i.test(text)) throw wrongAnswer(key, 'say yes or no');
    return /^[yt]/i.test(text) ? 'yes' : 'no';
  }
  const allowed = question.options?.map(([answer]) => answer).filter(Boolean);
  if (allowed && !allowed.includes(text)) throw wrongAnswer(key, `must be ${listed(allowed)}`);
  if (type === 'when') {
    try {
      parseJob({ name: 'when', remind: 'when', when: text });
    } catch (error) {
      throw error instanceof LullError
        ? wrongAnswer(key, error.problems[0]?.message ?? error.message)
        : error;
    }
  }
  if (key === 'name' && around.isNameTaken(text)) throw wrongAnswer(key, 'another job has this name');
  if (!asksForFolder(question)) return text;
  const folders = foldersIn(question, text, around.folder);
  const [fault] = folders.flatMap((folder) => around.folderFaults.get(folder) ?? []);
  if (fault) throw wrongAnswer(key, fault);
  return folders.join('\n');
}

function freeName(wish: string, around: Surroundings): string {
  const stem = [...wish.replace(/\p{Cc}+/gu, ' ')].slice(0, 60).join('').trim();
  let name = stem;
  for (let count = 2; around.isNameTaken(name); count++) name = `${stem} ${count}`;
  return name;
}

/** The job that the answers make. An error's problems lead to the questions. */
export function followRecipe(
  recipe: Recipe,
  given: Answers,
  around: Surroundings,
): { job: JobSpec; secret?: string } {
  const questions = questionsOf(recipe);
  const stranger = Object.keys(given).find((key) => !questions.some((one) => one.key === key));
  if (stranger)
    throw wrongAnswer(
      stranger,
      `is not asked; the questions are ${questions.map(({ key }) => key).join(', ')}`,
    );
  const answers: Answers = {};
  const problems: FieldError[] = [];
  for (const question of questions) {
    try {
      answers[question.key] = checked(question, given[question.key], around);
    } catch (error) {
      if (!(error instanceof LullError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length) throw badInput(problems.map(describeField).join('\n'), problems);
  const name = answers.name ?? freeName(recipe.name(answers), around);
  const secret = answers.password && around.secretFor(name);
  const entry = recipe.entry({
    ...around,
    answers: { ...answers, password: `\${secret:${secret}}` },
  });
  // The round trip drops what has no value.
  const typed = JSON.parse(JSON.stringify({ name, ...entry, when: answers.when })) as { needs?: object };
  if (!Object.keys(typed.needs ?? {}).length) delete typed.needs;
  return { job: parseJob(typed), secret };
}
