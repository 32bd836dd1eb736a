import { SYSTEM_NAMES, type SystemName } from '../../contract/job-files.js';
import os from 'node:os';
import type * as z from 'zod';
import { listed } from '../../base/units.js';
import { commaList, keyword, section, text } from '../../catalog/fields.js';

/* `only`: the machines that a job of a shared file is for. */

export const onlySchema = () =>
  section({
    hostname: commaList(text).optional(),
    os: commaList(keyword(SYSTEM_NAMES, { macos: 'mac, darwin, osx', windows: 'win, win32' })).optional(),
  })
    .refine((only) => (only.hostname ?? only.os) !== undefined, 'must give a hostname or an os')
    .describe('Elsewhere the job is left out');

/** `desk` is also `desk.local`, since the ending changes with the network. */
function isThisHost(name: string): boolean {
  const wanted = name.trim().toLowerCase();
  const own = os.hostname().toLowerCase();
  return own === wanted || own.startsWith(`${wanted}.`) || wanted === `${own}.local`;
}

/** Undefined where the job is for this machine. */
export function whyNotHere(
  only: z.infer<ReturnType<typeof onlySchema>>,
  system: SystemName | undefined,
): string | undefined {
  if (only.hostname && !only.hostname.some(isThisHost))
    return `only on ${listed(only.hostname)}, and this is ${os.hostname()}`;
  if (only.os && !only.os.some((one) => one === system))
    return `only on ${listed(only.os)}, and this is ${system ?? 'not known'}`;
  return undefined;
}
