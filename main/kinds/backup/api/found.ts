import path from 'node:path';
import { type KindParts, type Preparation, type RecipeOrder, untilQuit } from '../../../api/kind.js';
import { logError } from '../../../base/own-log.js';
import { SECOND, describeTime, listed, plural } from '../../../base/units.js';
import { ACCESS_REFUSED, CHANGED_HOST, UNKNOWN_HOST, WRONG_PASSWORD } from '../../../catalog/tools/tool.js';
import { wrongAnswer } from '../../../recipes/recipe.js';
import type { FoundBackup, Server } from '../contract/views.js';
import { type BackupSpec, type OneBackup, destinationsOf } from '../destinations.js';
import { BACKUP_TOOLS, isRemote, toolOfRemote } from '../places.js';
import type { MetRepository } from '../recipes/index.js';
import { failedWith } from '../worker/tool-runner.js';
import { findRepository, withReader } from './open.js';
import { messageOf } from '../../../base/errors.js';
import { withKeysAsSecrets } from './keys.js';
import { NO_KEYS } from './keys.js';
import { NO_BUCKET, testedVariables } from './server-test.js';

const TIMEOUT = 60 * SECOND;

/** Says what is in the repository that a recipe has met. Throws where the password does not open it. */
async function describeRepository(
  parts: KindParts,
  { to: place, with: tool }: OneBackup,
  password: string,
  env: Server['env'],
): Promise<FoundBackup | null> {
  try {
    const source = { repository: place, password, env };
    const { all } = await withReader(parts, { source, timeoutMs: TIMEOUT }, (reader) =>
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

/** What the server refuses is a wrong answer. Where it is only out of reach, the job waits for it. */
async function reachServer(
  parts: KindParts,
  server: Server,
): Promise<{ env: Server['env']; warnings?: string[] }> {
  try {
    return { env: await testedVariables(parts, server) };
  } catch (error) {
    const refusals = [ACCESS_REFUSED, CHANGED_HOST, UNKNOWN_HOST, NO_BUCKET, NO_KEYS];
    if (refusals.some((cause) => failedWith(error, cause))) throw wrongAnswer('server', messageOf(error));
    return { env: server.env, warnings: [`the server was not tested: ${messageOf(error)}`] };
  }
}

/** Looks for a repository in the folder that a recipe is given. Its tool is then the one to use. */
export async function prepareRecipe(
  parts: KindParts,
  { recipe, answers, to, dryRun, env = {} }: RecipeOrder,
): Promise<Preparation> {
  const offered = BACKUP_TOOLS.filter((tool) => recipe.programs?.some(({ name }) => name === tool));
  const server = answers.server?.trim();
  const chosen = offered.find(
    (tool) => tool === (answers.with?.trim() || (server && !to && toolOfRemote(server))),
  );
  const tools = chosen ? [chosen] : offered;
  const met = to
    ? await untilQuit(parts, (signal) => findRepository({ folder: to, tools }, signal))
    : undefined;
  // A server is not asked at each pause in the typing of its name.
  const isAsked = server !== undefined && isRemote(server) && !dryRun;
  const reached = isAsked ? await reachServer(parts, { place: server, env }) : { env };
  const { env: serverEnv, secrets } = withKeysAsSecrets(
    { place: server ?? '', env: reached.env },
    parts.secrets.names(),
  );
  async function found(backup: BackupSpec): Promise<FoundBackup | null> {
    const looked = destinationsOf(backup).filter(({ key }) =>
      isRemote(key) ? isAsked && !reached.warnings : met,
    );
    const all = [];
    for (const { value } of looked)
      all.push(await describeRepository(parts, value, answers.password ?? '', reached.env));
    return all.find(Boolean) ?? null;
  }
  return {
    known: { repository: met?.place, serverEnv } satisfies MetRepository,
    program: met?.tool ?? chosen,
    found: async ({ backup }) => (backup ? found(backup) : null),
    secrets,
    warnings: reached.warnings,
  };
}
