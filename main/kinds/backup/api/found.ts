import path from 'node:path';
import { type KindParts, type Preparation, type RecipeOrder, untilQuit } from '../../../api/kind.js';
import { logError } from '../../../base/own-log.js';
import { SECOND, describeTime, listed, plural } from '../../../base/units.js';
import { WRONG_PASSWORD } from '../../../catalog/tools/tool.js';
import { wrongAnswer } from '../../../recipes/recipe.js';
import type { FoundBackup } from '../contract/views.js';
import type { BackupSpec } from '../definition.js';
import { BACKUP_TOOLS, isRemote, toolOfRemote } from '../places.js';
import type { MetRepository } from '../recipes/index.js';
import { failedWith } from '../worker/tool-runner.js';
import { findRepository, withReader } from './open.js';

/** A server that does not answer must not keep a job from being added. */
const TIMEOUT = { disk: 60 * SECOND, server: 5 * SECOND };

/** Says what is in the repository that a recipe has met. Throws where the password does not open it. */
async function describeRepository(
  parts: KindParts,
  { to: place, with: tool }: BackupSpec,
  password: string,
): Promise<FoundBackup | null> {
  const timeoutMs = isRemote(place) ? TIMEOUT.server : TIMEOUT.disk;
  try {
    const source = { repository: place, password };
    const { all } = await withReader(parts, { source, timeoutMs }, (reader) =>
      reader.reading(() => reader.history()),
    );
    const last = all.at(-1);
    if (!last) return null;
    const folders = listed(
      last.roots.map((root) => path.posix.basename(root)),
      'and',
    );
    const newest = `${folders ? `of ${folders}, ` : ''}from ${last.host ?? 'another computer'}, ${describeTime(last.at, Date.now())}`;
    return {
      place,
      tool,
      snapshots: all.length,
      words: `${place} holds ${plural(all.length, 'snapshot')} already. The newest is ${newest}.`,
    };
  } catch (error) {
    if (failedWith(error, WRONG_PASSWORD))
      throw wrongAnswer(
        'password',
        `there is a backup at ${place} already, and this password does not open it`,
      );
    // There may be none yet. Anything else is for the first run to report.
    logError('looking into a repository for a recipe', error);
    return null;
  }
}

/** Looks for a repository in the folder that a recipe is given. Its tool is then the one to use. */
export async function prepareRecipe(
  parts: KindParts,
  { recipe, answers, to, dryRun }: RecipeOrder,
): Promise<Preparation> {
  const offered = BACKUP_TOOLS.filter((tool) => recipe.programs?.some(({ name }) => name === tool));
  const server = answers.server?.trim();
  const chosen = offered.find((tool) => tool === (answers.with?.trim() || (server && toolOfRemote(server))));
  const tools = chosen ? [chosen] : offered;
  const met = to
    ? await untilQuit(parts, (signal) => findRepository({ folder: to, tools }, signal))
    : undefined;
  // A server is not asked at each pause in the typing of its name.
  const looksInside = met ?? (answers.server && !dryRun);
  return {
    known: { repository: met?.place } satisfies MetRepository,
    program: met?.tool ?? chosen,
    found: async ({ backup }) =>
      backup && looksInside ? describeRepository(parts, backup, answers.password ?? '') : null,
  };
}
