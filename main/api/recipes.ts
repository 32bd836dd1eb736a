import os from 'node:os';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import { describeField } from '../base/field-errors.js';
import { logged } from '../base/own-log.js';
import { SECOND, describeDuration, millis } from '../base/units.js';
import type { RecipeQuestion } from '../contract/recipes.js';
import {
  checkNeeds,
  enqueue,
  firstOccurrence,
  needsOf,
  pinTimes,
  prefersOf,
  startsFrom,
} from '../engine/index.js';
import { warningsOfTime } from '../jobs/warnings/index.js';
import { warningsOfShortMonths } from '../jobs/warnings/short-months.js';
import { searchPathOf } from '../platform/environment.js';
import { run } from '../platform/exec.js';
import { askFileType, describeNoAnswer } from '../platform/file-type.js';
import { pluggedDisks } from '../platform/plugged-disks.js';
import { mayHang, mountsOf } from '../platform/shares.js';
import { foldersAnswered, folderTyped, followRecipe, questionsOf, RECIPES } from '../recipes/index.js';
import type { Program, Recipe } from '../recipes/recipe.js';
import type { SecretStore } from '../secrets/store.js';
import { iso } from '../views/present.js';
import { describeSchedule } from '../words/schedule.js';
import { describeWork } from '../words/work.js';
import type { Handlers } from './handler.js';
import { type KindParts, untilQuit } from './kind.js';
import { KIND_APIS, warningsOfKinds } from './kinds.js';

const UPCOMING = 3;

/** A program on a share that takes longer than this to answer counts as missing. */
const PROGRAM_TIMEOUT = 3 * SECOND;

/** It is looked for where a job would look, which is not Lull's own PATH. */
async function findProgram({ platform }: KindParts, name: string): Promise<string | undefined> {
  const [processes, system] = await Promise.all([platform.processes(), platform.probes()]);
  const mounts = await mountsOf(system);
  const search = searchPathOf(await processes.environment()) ?? '';
  for (const folder of search.split(path.delimiter)) {
    const file = path.resolve(os.homedir(), folder, name);
    if (
      mayHang(file, mounts) &&
      (await askFileType(file, system, { timeoutMs: PROGRAM_TIMEOUT })) === 'no-answer'
    )
      continue;
    const found = processes.findProgram(name, folder, os.homedir());
    if (found) return found;
  }
  return undefined;
}

/** The first of them that is installed. */
async function installedOf(parts: KindParts, programs: Program[] = []) {
  for (const program of programs) {
    const file = await findProgram(parts, program.name);
    if (file) return { ...program, file };
  }
  return undefined;
}

/** For each of these that is no folder, or does not answer, the words for that. */
async function faultsOfFolders(parts: KindParts, folders: string[]): Promise<Map<string, string>> {
  const system = await parts.platform.probes();
  const faults = new Map<string, string>();
  // One at a time, and none after a silence, since the rest may well be on the same share.
  for (const folder of folders) {
    const type = await untilQuit(parts, (signal) => askFileType(folder, system, { signal }));
    if (type === 'missing') faults.set(folder, `there is no folder ${folder}`);
    if (type === 'file') faults.set(folder, `${folder} is a file, not a folder`);
    if (type === 'no-answer') return faults.set(folder, describeNoAnswer(folder));
  }
  return faults;
}

async function missingOf(parts: KindParts, programs: Program[] | undefined): Promise<string | null> {
  const [program] = programs ?? [];
  if (!program || (await installedOf(parts, programs))) return null;
  const command = await parts.platform.installCommand(program.name);
  const way = command ? `Install it with: ${command}` : `Get it from ${program.site}`;
  return `${program.name} is not installed, and the job fails until it is. ${way}`;
}

/** The one of them that a recipe uses. */
async function programOf(parts: KindParts, programs: Program[] | undefined) {
  const installed = await installedOf(parts, programs);
  const version =
    installed?.file && installed.asksVersion
      ? await run([installed.file, '--version']).catch(logged(`asking ${installed.name} for its version`))
      : undefined;
  return { program: (installed ?? programs?.[0])?.name, version: version?.split('\n')[0] };
}

/** Says where a password will really go, which without a keyring is a file. */
async function questionsWithHints({ secrets }: KindParts, recipe: Recipe): Promise<RecipeQuestion[]> {
  const questions = questionsOf(recipe);
  if (!questions.some(({ type }) => type === 'password')) return questions;
  const hint = `The password goes to the ${await secrets.backend()}. Keep a copy elsewhere: without it nothing can be restored.`;
  return questions.map((question) => (question.type === 'password' ? { ...question, hint } : question));
}

const disksOf = async ({ platform }: KindParts) =>
  pluggedDisks(await platform.probes()).catch(logged('listing disks', []));

/** Never one that exists, which may be all that opens an older repository. */
function freeSecret(secrets: SecretStore, job: string): string {
  const stem = `${job
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, '_')
    .slice(0, 60)}_PASSWORD`.replace(/^_+|_(?=_)/g, '');
  let name = stem;
  for (let count = 2; secrets.names().includes(name); count++) name = `${stem}_${count}`;
  return name;
}

export const handlers: Handlers<'recipes', KindParts> = {
  'disks.list': async (parts, { withReadOnly }) => ({
    disks: (await disksOf(parts)).filter(({ isReadOnly }) => withReadOnly || !isReadOnly),
  }),

  'recipes.list': async (parts) => ({
    recipes: await Promise.all(
      [...RECIPES].map(async ([id, recipe]) => {
        const { title, description, kind, hasSample, isShortcut } = recipe;
        return {
          id,
          title,
          description,
          kind,
          hasSample,
          isShortcut,
          questions: await questionsWithHints(parts, recipe),
          missing: await missingOf(parts, recipe.programs),
        };
      }),
    ),
  }),

  async 'recipes.follow'(parts, { recipe: id, answers, folder, dryRun, env }) {
    const { engine, store, secrets } = parts;
    const recipe = RECIPES.get(id);
    if (!recipe) throw badInput(`there is no recipe "${id}"; there are ${[...RECIPES.keys()].join(', ')}`);
    const folderFaults = await faultsOfFolders(parts, foldersAnswered(recipe, answers, folder));
    const to = answers.to?.trim() && !folderFaults.size ? folderTyped(answers.to, folder) : '';
    const kind = await KIND_APIS[recipe.kind]?.();
    const prepared = await kind?.prepareRecipe?.(parts, { recipe, answers, to, dryRun, env });
    const programs = recipe.programs?.filter(({ name }) => !prepared?.program || name === prepared.program);
    const { job, secret } = followRecipe(recipe, answers, {
      ...prepared?.known,
      ...(await programOf(parts, programs)),
      folderFaults,
      folder,
      disks: (await disksOf(parts)).map(({ place }) => place),
      isNameTaken: (name) => store.jobs.named(name.normalize('NFC')).length > 0,
      secretFor: (name) => freeSecret(secrets, name),
    });
    const anchor = engine.clock.now();
    const zone = engine.clock.zone();
    const { spec } = pinTimes(job, { now: anchor, zone });
    const plan = {
      definition: spec,
      work: describeWork({ ...spec, hooks: undefined }),
      schedule: describeSchedule(spec),
      needs: [
        ...checkNeeds(needsOf(spec), engine.signals()).map(({ wants }) => wants),
        ...checkNeeds(prefersOf(spec), engine.signals()).map(
          ({ wants }) => `(for up to ${describeDuration(millis(spec.deadline))}) ${wants}`,
        ),
      ],
      upcoming: startsFrom({ spec, anchor }, firstOccurrence(spec, anchor, zone), UPCOMING, zone).map(iso),
      warnings: [
        ...warningsOfShortMonths(spec),
        ...warningsOfTime({ spec }, anchor, zone),
        ...(await warningsOfKinds(parts, [spec])).map(({ warning }) => warning),
      ]
        // A recipe's questions are not the job's keys.
        .map(({ path, message }) =>
          path.at(-1) === 'to' ? `the destination ${message}` : describeField({ path, message }),
        )
        .concat(prepared?.warnings ?? []),
      missing: await missingOf(parts, programs),
      found: (await prepared?.found?.(spec)) ?? null,
    };
    if (dryRun) return { ...plan, id: null, secret: null };
    // The password comes first, since the job may be due at once.
    if (secret) await secrets.set(secret, answers.password ?? '');
    for (const [name, value] of prepared?.secrets ?? []) await secrets.set(name, value);
    const [added] = await engine.submit((turn) => enqueue(turn, [job], {}));
    return {
      ...plan,
      id: added?.id ?? null,
      secret: secret ? { name: secret, backend: await secrets.backend() } : null,
    };
  },
};
