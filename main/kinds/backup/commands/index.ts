import type { Commands } from '../../../cli/program.js';

export const BACKUP_COMMANDS: Commands = {
  estimate: ['say what a backup would hold, and whether that fits', () => import('./estimate.js')],
  snapshots: ["list a backup's snapshots, or the versions of a file", () => import('./snapshots.js')],
  files: ['browse or search a backup, or see what a snapshot changed', () => import('./files.js')],
  restore: ['get files back from a backup', () => import('./restore.js')],
  recover: ['on a new computer: bring back all files, jobs and secrets', () => import('./recover.js')],
  'add-destination': ['give a backup another disk or server', () => import('./add-destination.js')],
  verify: ['prove that a backup restores', () => import('./verify.js')],
  accept: ['say that what a backup warns of is intended', () => import('./accept.js')],
  sheet: ["print what a backup's recovery needs", () => import('./sheet.js')],
  convert: ['make a backup job of an older restic or borg one', () => import('./convert.js')],
};
