import type { BigIntStats } from 'node:fs';
import fs from 'node:fs/promises';
import { loggedUnlessMissing } from '../base/own-log.js';
import type { Api } from '../contract/methods.js';

/** The linked job file that `target` is, by whatever path it was reached. */
export async function linkedFileAt(api: Api, target: BigIntStats): Promise<string | undefined> {
  const { links } = await api.call('links.list', {});
  for (const file of links.flatMap(({ files, faults }) => [...files, ...faults.map((fault) => fault.file)])) {
    const facts = await fs.stat(file, { bigint: true }).catch(loggedUnlessMissing('finding a linked file'));
    if (facts?.dev === target.dev && facts.ino === target.ino) return file;
  }
  return undefined;
}
