/* What kinds add to the API. All of it loads at its first use. */

export const KIND_AREAS = {
  backupReading: () => import('../kinds/backup/api/reading.js'),
  backupUpkeep: () => import('../kinds/backup/api/upkeep.js'),
  watch: () => import('../kinds/watch/api.js'),
};
