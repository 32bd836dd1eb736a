import type { Result } from '../contract/methods.js';
import type { JobDetail } from '../contract/views.js';
import { BACKUP_COMMANDS } from '../kinds/backup/commands/index.js';
import type { Commands } from './program.js';

/* What kinds add to the command line. Each part loads at its first use. */

/** By their heading in `lull --help`. */
export const KIND_COMMANDS: Record<string, Commands> = { Backups: BACKUP_COMMANDS };

/** What `why` and `show` say of a job's work, by the label that `show` gives it. */
export const kindLines = async (job: JobDetail): Promise<Record<string, string[]>> => ({
  Backup: (await import('../kinds/backup/commands/lines.js')).backupLines(job),
});

/** What a recipe's job should do before its first run. Gives whether that takes the place of the run. */
export async function beforeFirstRun(plan: Result<'recipes.follow'>): Promise<boolean> {
  const { restoredFirst, showEstimate } = await import('../kinds/backup/commands/first-run.js');
  if (await restoredFirst(plan)) return true;
  // The first run says what is wrong with the folders.
  await showEstimate(plan).catch(() => undefined);
  return false;
}

const servers = () => import('../kinds/backup/commands/server.js');

/** For a recipe's question of the type `server`. */
export const askServer = async (question: string) => (await servers()).askServer(question);

export const serverVariablesOfShell = async () => (await servers()).shellVariables();
