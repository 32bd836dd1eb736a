import { extractCopy, listCopy, snapshotsOfCopy, versionsInCopy } from '../../copy/worker/history.js';
import { findRepository, inspectSources, inspectTarget, writeNote } from './folders.js';
import { browse, measure, select, versionListed, versionsFound } from './listing.js';
import { compareSample, pickSample } from './sample.js';
import { bytesIn, discard, makeStage, moveIntoPlace } from './stage.js';

/** The parts of backups that run apart. */
export const FUNCTIONS = {
  ...{ findRepository, inspectSources, inspectTarget, writeNote },
  ...{ browse, measure, select, versionListed, versionsFound },
  ...{ compareSample, pickSample },
  ...{ bytesIn, discard, makeStage, moveIntoPlace },
  ...{ extractCopy, listCopy, snapshotsOfCopy, versionsInCopy },
};

export const runBackupFunction = (call: { name: keyof typeof FUNCTIONS; argument: unknown }): unknown =>
  FUNCTIONS[call.name](call.argument as never);
