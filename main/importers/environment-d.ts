import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { readTextFile } from '../base/text-file.js';
import { listed } from '../base/units.js';
import { type Translation, faultOf } from './importer.js';
import { inHome } from './unit-file.js';
import { variablesIn } from './unit-values.js';

/* The variables that a user's systemd gives to every service, as environment.d(5) has them. */

const DEFAULT_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
const REFERENCE = /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?::([-+])((?:[^{}]|\{[^{}]*\})*))?\})/g;

/** The user's own, by name. Those in /etc and /usr are mostly a desktop's settings, which a job gets from the session. */
function filesFor(unitFile: string): string[] {
  // A unit in a copy of someone's `.config` has its variables there.
  const beside = /^(.*)[\\/]systemd[\\/]user[\\/][^\\/]+$/.exec(unitFile)?.[1];
  const roots = [inHome('XDG_CONFIG_HOME', '.config')];
  if (beside && /config$/.test(beside)) roots.unshift(beside);
  const byName = new Map<string, string>();
  for (const folder of roots.map((root) => path.join(root, 'environment.d'))) {
    const names = fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(folder) : [];
    for (const name of names)
      if (name.endsWith('.conf') && !byName.has(name)) byName.set(name, path.join(folder, name));
  }
  return [...byName.keys()].sort().flatMap((name) => byName.get(name) ?? []);
}

function expand(text: string, env: Map<string, string>): string {
  const outer: NodeJS.ProcessEnv = { ...process.env, HOME: os.homedir(), PATH: DEFAULT_PATH };
  return text.replace(
    REFERENCE,
    (_all, bare?: string, braced?: string, operator?: string, other?: string) => {
      const name = bare ?? braced ?? '';
      const value = env.get(name) ?? outer[name] ?? '';
      const takesOther = operator === '-' ? !value : operator === '+' && Boolean(value);
      return takesOther ? expand(other ?? '', env) : value;
    },
  );
}

export async function managerVariables(unitFile: string, job: Translation): Promise<Map<string, string>> {
  const env = new Map<string, string>();
  for (const file of filesFor(unitFile)) {
    try {
      for (const [name, value] of variablesIn(await readTextFile(file))) env.set(name, expand(value, env));
    } catch (error) {
      job.warn(`a file of environment.d is left out: ${faultOf(error)}`);
    }
  }
  if (env.size)
    job.warn(
      `environment.d gives it ${listed([...env.keys()], 'and')}; the job has a copy, which will not follow changes`,
    );
  return env;
}
