import { createHash } from 'node:crypto';
import { type Stats, createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import { loggedUnlessMissing } from '../../base/own-log.js';
import type { PartialFile } from '../network/partial-file.js';

const factsOf = (file: string) =>
  fs.lstat(file).catch(loggedUnlessMissing('finding the target of a download'));

async function sha256Of(file: string, signal: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file, { signal }) as AsyncIterable<Buffer>) hash.update(chunk);
  return hash.digest('hex');
}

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
