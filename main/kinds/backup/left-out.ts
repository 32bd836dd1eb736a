import type { LeftOut, LeftOutReason, RepositoryRecord } from './state.js';

/** In the order in which they are listed. */
const REASONS: Record<LeftOutReason, string> = {
  unreadable: 'it cannot be read',
  unfinished: 'it is of a restore that has not ended; if none is under way, you can delete it',
  share: "it is a share or a FUSE mount; to save it, add it to the job's folders",
  cloud: 'it is only in a cloud, and is not downloaded',
  cache: 'it is marked as a cache',
  excluded: 'it matches "exclude"',
  socket: 'it is a socket',
  system: 'the system keeps it for itself',
  repository: 'it is a repository of this backup',
  secrets: 'it holds secrets, which only "saveSetup" saves',
  lull: "it holds Lull's working files",
};

export interface LeftOutView extends LeftOut {
  why: string;
}

export function leftOutViews(leftOut: LeftOut[]): LeftOutView[] {
  const order = Object.keys(REASONS);
  return leftOut
    .map((one) => ({ ...one, why: REASONS[one.reason] }))
    .sort((one, other) => order.indexOf(one.reason) - order.indexOf(other.reason));
}

/** The files that the last run could not read, and that the user has not acknowledged. */
export const unacknowledged = ({ leftOut = [], acknowledged = [] }: RepositoryRecord): string[] =>
  leftOut.flatMap(({ path, reason }) =>
    reason === 'unreadable' && !acknowledged.includes(path) ? path : [],
  );
