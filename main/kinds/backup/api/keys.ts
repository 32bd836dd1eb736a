import fs from 'node:fs';
import type { KindParts } from '../../../api/kind.js';
import { expandHome } from '../../../base/paths.js';
import { WorkFailure } from '../../../catalog/problems.js';
import { verdict } from '../../../catalog/tools/tool.js';
import { failureOfVerdict } from '../../../workers/process/exit.js';
import type { Server } from '../contract/views.js';
import { hostOf, isKey, schemeOf, variablesFor } from '../servers.js';

/** A server's variables as a job has them, and the secrets that they name. No name is one of `taken`. */
export function withKeysAsSecrets(server: Server, taken: string[], called?: string) {
  const stem = (called || (hostOf(server.place) ?? schemeOf(server.place) ?? 'server')).slice(0, 50);
  const secrets = new Map<string, string>();
  const env = Object.entries(variablesFor(server)).map(([variable, value]) => {
    if (!isKey(variable)) return [variable, value] as const;
    const wish = `${stem}_${variable.replace(/^(AWS|LULL)_/, '')}`
      .toUpperCase()
      .replace(/[^A-Z\d]+/g, '_')
      .replace(/^_/, '');
    let name = wish;
    for (let count = 2; taken.includes(name); count++) name = `${wish}_${count}`;
    secrets.set(name, value);
    return [variable, `\${secret:${name}}`] as const;
  });
  return { env: env.length ? Object.fromEntries(env) : undefined, secrets };
}

export const NO_KEYS = verdict('fatal', 'no-keys', 'the keys of the store are missing');

/** Without any, restic would ask a cloud's own network for keys, which from a laptop only hangs. */
export async function insistOnKeys({ platform }: KindParts, { place, env }: Server): Promise<void> {
  if (schemeOf(place) !== 's3') return;
  const all = await (await platform.processes()).environment(env);
  const hasKeys = (all.AWS_ACCESS_KEY_ID && all.AWS_SECRET_ACCESS_KEY) || all.AWS_SHARED_CREDENTIALS_FILE;
  if (!hasKeys && !fs.existsSync(expandHome('~/.aws/credentials')))
    throw new WorkFailure(
      `${NO_KEYS.summary}; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY`,
      failureOfVerdict(NO_KEYS),
    );
}
