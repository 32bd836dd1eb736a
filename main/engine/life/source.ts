import type { JobSpec } from '../spec.js';

/* Where a job comes from: the file that it was applied from, and the link by which Lull follows that file. */

export interface Source {
  /** As it was named, which may be a symbolic link. */
  file: string;
  /** Where that leads, if elsewhere. */
  real?: string;
  /** The job has been changed by hand since. */
  isEdited?: boolean;
}

/** A job on its way into the store. */
export type Incoming = JobSpec & { source?: Source };

/** Why Lull cannot keep to a linked file, or to a part of it. */
export interface LinkFault {
  file: string;
  message: string;
  line?: number;
}

/** A file or folder that Lull keeps to. */
export interface FileLink {
  path: string;
  /** The files that it has jobs from. */
  files: string[];
  /** The names that are left to the user, whatever the files say of them. */
  detached: string[];
  faults: LinkFault[];
  /** It came from a backup. What it adds or changes is paused, until the user resumes one of its jobs. */
  isHeld?: boolean;
}

export const pathsOf = ({ file, real }: Source): string[] => (real ? [file, real] : [file]);

export const isSameFile = (a: Source, b: Source): boolean =>
  pathsOf(a).some((path) => pathsOf(b).includes(path));
