import type { Platform } from '../../../platform/platform.js';
import type { FunctionsOf } from '../../../platform/subprocess.js';

const folders = () => import('./folders.js');
const listing = () => import('./trees/listing.js');
const queries = () => import('./trees/queries.js');
const accidents = () => import('./survey/accidents.js');
const databases = () => import('./databases.js');
const sample = () => import('./sample.js');
const stage = () => import('./stage.js');
const copies = () => import('../../copy/worker/history.js');

/** The parts of backups that touch a user's folders or a catalog. Each loads at its first use. */
export const BACKUP_FUNCTIONS = {
  'backup.digestOfNames': async () => (await folders()).digestOfNames,
  'backup.findRepository': async () => (await folders()).findRepository,
  'backup.inspectSources': async () => (await folders()).inspectSources,
  'backup.inspectTarget': async () => (await folders()).inspectTarget,
  'backup.stillThere': async () => (await folders()).stillThere,
  'backup.writeNote': async () => (await folders()).writeNote,
  'backup.addFound': async () => (await listing()).addFound,
  'backup.addListing': async () => (await listing()).addListing,
  'backup.forgetListings': async () => (await listing()).forgetListings,
  'backup.listedKeys': async () => (await listing()).listedKeys,
  'backup.browse': async () => (await queries()).browse,
  'backup.changes': async () => (await queries()).changes,
  'backup.measure': async () => (await queries()).measure,
  'backup.search': async () => (await queries()).search,
  'backup.select': async () => (await queries()).select,
  'backup.versionsOf': async () => (await queries()).versionsOf,
  'backup.portions': async () => (await import('./trees/portions.js')).portionsOf,
  'backup.hasTree': async () => (await accidents()).hasTree,
  'backup.copyDatabases': async () => (await databases()).copyDatabases,
  'backup.writtenSince': async () => (await databases()).writtenSince,
  'backup.compareSample': async () => (await sample()).compareSample,
  'backup.pickSample': async () => (await sample()).pickSample,
  'backup.bytesIn': async () => (await stage()).bytesIn,
  'backup.discard': async () => (await stage()).discard,
  'backup.folderToward': async () => (await stage()).folderToward,
  'backup.makeStage': async () => (await stage()).makeStage,
  'backup.putDatabases': async () => (await stage()).putDatabases,
  'backup.removeEmpty': async () => (await stage()).removeEmpty,
  'backup.extractCopy': async () => (await copies()).extractCopy,
  'backup.listCopy': async () => (await copies()).listCopy,
  'backup.snapshotsOfCopy': async () => (await copies()).snapshotsOfCopy,
  'backup.moveIntoPlace': async () => (await import('./move.js')).moveIntoPlace,
  'backup.moveHome': async () => (await import('./move.js')).moveHome,
  'backup.estimate': async (system: Platform) => (await import('./survey/estimate.js')).estimator(system),
  'backup.findAccidents': async (system: Platform) => (await accidents()).accidentFinder(system),
  'backup.punchHoles': async (system: Platform) => (await stage()).holePuncher(system),
  'backup.survey': async (system: Platform) => (await import('./survey/survey.js')).surveyor(system),
};

declare module '../../../platform/subprocess.js' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- the table above gives its members
  interface SubprocessFunctions extends FunctionsOf<typeof BACKUP_FUNCTIONS> {}
}
