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
