/* What kinds add to the contract. Each value that is exported here is an area of methods. */

export {
  backupReading,
  backupRecovery,
  backupServers,
  backupUpkeep,
} from '../kinds/backup/contract/methods.js';
export { watch } from '../kinds/watch/contract.js';

/** What a recipe may find at the place that it is given. */
export type { FoundBackup as RecipeFinding } from '../kinds/backup/contract/views.js';
export type RecipeKind = 'backup' | 'copy' | 'command' | 'watch' | 'remind';
