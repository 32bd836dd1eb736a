import type { Command } from 'commander';
import { LullError, type FieldError, badInput } from '../../base/errors.js';
import { shellWord } from '../../base/quote.js';
import { listed, localTime, plural } from '../../base/units.js';
import type { Result } from '../../contract/methods.js';
import type { Answers, RecipeQuestion, RecipeView } from '../../contract/recipes.js';
import { ask, confirm, hasKeyboard, isInteractive, passwordFromStdin, say } from '../ask.js';
import { api, examples, splitPair } from '../context.js';
import { askServer, beforeFirstRun, serverVariablesOfShell } from '../kinds.js';
import { type JsonOption, respond, table, warn } from '../output.js';
import { adviseOnRestart, warnIfUnattended } from '../unattended.js';
import { runAndFollow } from './run.js';
import { answerTo } from '../answers.js';
import { offeredAnswer } from '../../words/answers.js';

type Options = JsonOption & { dryRun?: boolean; run?: boolean };
type Plan = Result<'recipes.follow'>;

const menuOf = (recipes: RecipeView[]): string[][] =>
  recipes.map(({ id, title, missing }) => [id, title, missing ? '(its tool is not installed)' : '']);

async function pick(recipes: RecipeView[]): Promise<string> {
  say(...table(menuOf(recipes).map((row, index) => [`${index + 1}`, ...row])));
  for (;;) {
    const answer = (await ask('Which one? ')).trim();
    const recipe = recipes.find(({ id }, index) => [id, `${index + 1}`].includes(answer));
    if (recipe) return recipe.id;
  }
}

/** Asks what is not answered yet, and asks again where an answer will not do. */
async function interview(
  recipe: RecipeView,
  answers: Answers,
  env: Record<string, string> = {},
): Promise<void> {
  const problems = (): Promise<FieldError[]> =>
    api()
      .call('recipes.follow', { recipe: recipe.id, answers, folder: process.cwd(), dryRun: true })
      .then(
        () => [],
        (error: unknown) => {
          if (error instanceof LullError && error.problems.length) return error.problems;
          throw error;
        },
      );
  for (;;) {
    const faults = await problems();
    const faultOf = ({ key }: RecipeQuestion) => faults.find(({ path }) => path[0] === key);
    const next = recipe.questions.find((one) => !(one.key in answers || one.isFolded) || faultOf(one));
    if (!next) return;
    if (next.key in answers) say(`  ${next.label}: ${faultOf(next)?.message}`);
    const server = next.type === 'server' ? await askServer(next.label) : undefined;
    Object.assign(env, server?.env);
    answers[next.key] =
      next.type === 'server'
        ? (server?.place ?? '')
        : await answerTo({ ...next, usual: offeredAnswer(next, answers) });
  }
}

function answersOf({ questions }: RecipeView, pairs: string[]): Answers {
  const answers = new Map<string, string>();
  for (const [key, value] of pairs.map((pair) => splitPair(pair, 'an answer'))) {
    const earlier = answers.get(key);
    const question = questions.find((one) => one.key === key);
    if (earlier !== undefined && question?.type === 'folder' && !question.many)
      throw badInput(`${key}: this recipe takes one folder; follow it once for each`);
    answers.set(key, earlier !== undefined && question?.many ? `${earlier}\n${value}` : value);
  }
  return Object.fromEntries(answers);
}

const planLines = ({ definition, work, schedule, needs, upcoming, secret, found, id }: Plan): string[] => [
  `${id === null ? 'Would add' : 'Added'} ${definition.name}`,
  `  ${work}`,
  `  ${schedule}`,
  ...(needs.length ? [`  It waits for ${listed(needs, 'and')}`] : []),
  ...(upcoming[0] ? [`  Next: ${localTime(upcoming[0])}`] : []),
  ...(secret ? [`  The password is in the ${secret.backend}, as ${secret.name}`] : []),
  ...(secret ? [`  Print what recovery needs: lull sheet ${shellWord(definition.name)}`] : []),
  ...(found
    ? [
        `  ${found.words}`,
        `  To restore from it first: lull restore ${shellWord(definition.name)} --to FOLDER`,
      ]
    : []),
];

async function firstRun(plan: Plan, options: Options): Promise<void> {
  const { id, definition } = plan;
  if (id === null) return;
  const { needs, repeats, kind } = await api().call('jobs.get', { job: id });
  await adviseOnRestart([plan], options);
  // A trial would be the only run of a command that runs once.
  const asks = isInteractive() && !options.json && !plan.missing && (repeats || kind !== 'command');
  if (asks && !options.run && (await beforeFirstRun(plan))) return warnIfUnattended();
  if (!(options.run ?? (asks && (await confirm('Run it now?', true))))) return warnIfUnattended();
  const unmet = needs.flatMap(({ status, wants }) => (status === 'unmet' ? wants : []));
  const force =
    asks &&
    unmet.length > 0 &&
    (await confirm(`It would wait for ${listed(unmet, 'and')}. Run it anyway?`, false));
  if (!asks || force || !unmet.length) await runAndFollow(definition.name, { force });
  await warnIfUnattended();
}

/** Shows what the job would look at. At a terminal, an answer can then be given anew. */
async function showSample(recipe: RecipeView, answers: Answers, asks: boolean): Promise<void> {
  for (;;) {
    const plan = await api().call('recipes.follow', { recipe: recipe.id, answers, dryRun: true });
    const { lines, total, fault } = await api().call('watch.sample', { job: plan.definition });
    if (fault) warn(`it picks nothing now: ${fault}`);
    else say('It picks:', ...lines.map((line) => `  ${line}`));
    if (total > lines.length) say(`  and ${plural(total - lines.length, 'more line')}`);
    if (!asks || (await confirm('Watch that?', !fault))) return;
    for (const question of recipe.questions.filter(({ type }) => type === 'text'))
      answers[question.key] =
        (await answerTo({ ...question, usual: answers[question.key] || undefined })) || answers[question.key];
    await interview(recipe, answers);
  }
}

export default function newJob(command: Command): void {
  command
    .argument(
      '[recipe]',
      'command, backup, copy, rsync, rclone, feed, reminder, git, page; restic or borg for a backup with that',
    )
    .argument('[answer...]', 'KEY=VALUE; with any of these, nothing more is asked but a password')
    .option('--run', 'run it once now, and show its log')
    .option('--dry-run', 'say what would be added');
  examples(
    command,
    'lull new',
    'lull new copy folder=~/Pictures to=/media/me/Backup when="every evening at 7" --run',
    'lull new backup folder=~/Documents folder=~/Pictures to=/media/me/Backup',
    'lull new backup to=/media/me/Backup exclude=~/Videos with=borg',
    'lull new backup to=/media/me/Backup server=sftp:nas:/backups setup=yes < password.txt',
  ).action(async (named: string | undefined, pairs: string[], options: Options) => {
    if (options.run && options.json) throw badInput('--run cannot go with --json; use "lull run" afterwards');
    const { recipes } = await api().call('recipes.list', {});
    const offered = recipes.filter(({ isShortcut }) => !isShortcut);
    if (named === undefined && (options.json ?? !isInteractive()))
      return respond(options, { recipes: offered }, () => table(menuOf(offered)));
    const chosen = named ?? (await pick(offered));
    const recipe = recipes.find(({ id }) => id === chosen);
    if (!recipe)
      throw badInput(`there is no recipe "${chosen}"; there are ${recipes.map(({ id }) => id).join(', ')}`);
    if (recipe.missing) warn(recipe.missing);
    const answers = answersOf(recipe, pairs);
    if ('password' in answers)
      throw badInput(
        'other programs can read a command line, so the password is asked for, or read from stdin',
      );
    const password = recipe.questions.find(({ type }) => type === 'password');
    const env = answers.server ? await serverVariablesOfShell() : {};
    if (isInteractive() && !pairs.length) await interview(recipe, answers, env);
    else if (password)
      answers.password = hasKeyboard() ? await answerTo(password) : await passwordFromStdin();
    if (recipe.hasSample) await showSample(recipe, answers, isInteractive() && !pairs.length);
    const plan = await api().call('recipes.follow', {
      recipe: recipe.id,
      answers,
      env,
      folder: process.cwd(),
      dryRun: options.dryRun,
    });
    if (plan.missing && !recipe.missing) warn(plan.missing);
    plan.warnings.forEach(warn);
    respond(options, plan, planLines);
    await firstRun(plan, options);
  });
}
