import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import { sha256Of } from '../../../base/file-hash.js';
import { loggedUnlessMissing } from '../../../base/own-log.js';
import type { PartialFile } from './partial-file.js';

const factsOf = (file: string) =>
  fs.lstat(file).catch(loggedUnlessMissing('finding the target of a download'));

/** Moves a file out of a download's way, unless it is the job's own, empty or the same. Gives the place where it is now. */
export async function keepAside(
  target: string,
  partial: PartialFile,
  isOwn: (facts: Stats) => boolean,
  signal: AbortSignal,
): Promise<string | undefined> {
  const facts = await factsOf(target);
  if (!facts?.isFile() || !facts.size || isOwn(facts)) return undefined;
  if (facts.size === partial.size && (await sha256Of(target, signal)) === (await partial.sha256()))
    return undefined;
  // The new ending keeps it from a program that reads every *.conf of the folder.
  let kept = `${target}.before-lull`;
  for (let count = 2; await factsOf(kept); count++) kept = `${target}.before-lull-${count}`;
  await fs.rename(target, kept);
  return kept;
}
