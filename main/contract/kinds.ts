import type { BackupDetails, BackupFields } from '../kinds/backup/status.js';

/* What kinds add to the views of a job. */

export type KindFields = BackupFields;
export type KindDetails = BackupDetails;
