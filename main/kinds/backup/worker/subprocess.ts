import type { FunctionsOf } from '../../../platform/subprocess.js';

const folders = () => import('./folders.js');
const listing = () => import('./listing.js');
const sample = () => import('./sample.js');
const stage = () => import('./stage.js');
const copies = () => import('../../copy/worker/history.js');

/** The parts of backups that touch a user's folders or read a listing. Each loads at its first use. */
export const BACKUP_FUNCTIONS = {
  'backup.findRepository': async () => (await folders()).findRepository,
  'backup.inspectSources': async () => (await folders()).inspectSources,
  'backup.inspectTarget': async () => (await folders()).inspectTarget,
  'backup.writeNote': async () => (await folders()).writeNote,
  'backup.browse': async () => (await listing()).browse,
  'backup.measure': async () => (await listing()).measure,
  'backup.select': async () => (await listing()).select,
  'backup.versionListed': async () => (await listing()).versionListed,
  'backup.versionsFound': async () => (await listing()).versionsFound,
  'backup.compareSample': async () => (await sample()).compareSample,
  'backup.pickSample': async () => (await sample()).pickSample,
  'backup.bytesIn': async () => (await stage()).bytesIn,
  'backup.discard': async () => (await stage()).discard,
  'backup.makeStage': async () => (await stage()).makeStage,
  'backup.moveIntoPlace': async () => (await stage()).moveIntoPlace,
  'backup.extractCopy': async () => (await copies()).extractCopy,
  'backup.listCopy': async () => (await copies()).listCopy,
  'backup.snapshotsOfCopy': async () => (await copies()).snapshotsOfCopy,
  'backup.versionsInCopy': async () => (await copies()).versionsInCopy,
};

declare module '../../../platform/subprocess.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the table above gives its members
  interface SubprocessFunctions extends FunctionsOf<typeof BACKUP_FUNCTIONS> {}
}
