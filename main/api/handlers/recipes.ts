import os from 'node:os';
import { badInput } from '../../base/errors.js';
import { logged } from '../../base/own-log.js';
import { describeField } from '../../base/problems.js';
import { describeWork } from '../../contract/describe-work.js';
import { iso } from '../../contract/present.js';
import { checkNeeds, needsOf } from '../../engine/dispatch/needs.js';
import { enqueue } from '../../engine/edit/add.js';
import { pinTimes } from '../../engine/edit/pin.js';
import { firstOccurrence, upcoming } from '../../engine/life/timing.js';
import { describeSchedule } from '../../jobs/describe.js';
import { RECIPES, followRecipe, questionsOf } from '../../jobs/recipes/index.js';
import type { Recipe } from '../../jobs/recipes/recipe.js';
import { warningsOfTime } from '../../jobs/warnings.js';
import { searchPathOf } from '../../platform/environment.js';
import type { Platform } from '../../platform/platform.js';
import { pluggedDisks } from '../../platform/plugged-disks.js';
import type { SecretStore } from '../../secrets/store.js';
import type { Handlers } from './handler.js';
import type { Viewer } from './lookup.js';

interface RecipeParts extends Viewer {
  secrets: SecretStore;
  platform: Pick<Platform, 'processes' | 'probes'>;
}

const UPCOMING = 3;

/** Looked for where a job would look, which is not Lull's own PATH. */
async function missingOf({ platform }: RecipeParts, { program }: Recipe): Promise<string | null> {
  if (!program) return null;
  const processes = await platform.processes();
  const search = searchPathOf(await processes.environment()) ?? '';
  if (processes.findProgram(program.name, search, os.homedir())) return null;
  return `${program.name} is not installed, and the job fails until it is. Get it from your system's packages, or from ${program.site}`;
}

const disksOf = async ({ platform }: RecipeParts) =>
  pluggedDisks(await platform.probes()).catch(logged('listing disks', []));

/** Never one that exists, which may be all that opens an older backup. */
function freeSecret(secrets: SecretStore, job: string): string {
  const stem = `${job
    .toUpperCase()
    .replace(/[^A-Z0-9]+/g, '_')
    .slice(0, 60)}_PASSWORD`.replace(/^_+|_(?=_)/g, '');
  let name = stem;
  for (let count = 2; secrets.names().includes(name); count++) name = `${stem}_${count}`;
  return name;
}

export const handlers: Handlers<'recipes.list' | 'recipes.follow' | 'disks.list', RecipeParts> = {
  'disks.list': async (parts) => ({ disks: await disksOf(parts) }),

  'recipes.list': async (parts) => ({
    recipes: await Promise.all(
      [...RECIPES].map(async ([id, recipe]) => {
        const { title, description, kind } = recipe;
        return {
          id,
          title,
          description,
          kind,
          questions: questionsOf(recipe),
          missing: await missingOf(parts, recipe),
        };
      }),
    ),
  }),

  async 'recipes.follow'(parts, { recipe: id, answers, folder, dryRun }) {
    const { engine, store, secrets } = parts;
    const recipe = RECIPES.get(id);
    if (!recipe) throw badInput(`there is no recipe "${id}"; there are ${[...RECIPES.keys()].join(', ')}`);
    const { job, secret } = followRecipe(recipe, answers, {
      folder,
      disks: (await disksOf(parts)).map(({ place }) => place),
      isNameTaken: (name) => store.jobs.named(name.normalize('NFC')).length > 0,
      secretFor: (name) => freeSecret(secrets, name),
    });
    const [anchor, zone] = [engine.clock.now(), engine.clock.zone()];
    const { spec } = pinTimes(job, { now: anchor, zone });
    const plan = {
      definition: spec,
      work: describeWork({ ...spec, hooks: undefined }),
      schedule: describeSchedule(spec),
      needs: checkNeeds(needsOf(spec), engine.signals()).map(({ wants }) => wants),
      upcoming: upcoming({ spec, anchor }, firstOccurrence(spec, anchor, zone), UPCOMING, zone).map(iso),
      warnings: warningsOfTime({ spec }, anchor, zone).map(describeField),
    };
    if (dryRun) return { ...plan, id: null, secret: null };
    // The password comes first, since the job may be due at once.
    if (secret) await secrets.set(secret, answers.password ?? '');
    const [added] = await engine.submit((turn) => enqueue(turn, [job], {}));
    return {
      ...plan,
      id: added?.id ?? null,
      secret: secret ? { name: secret, backend: await secrets.backend() } : null,
    };
  },
};
