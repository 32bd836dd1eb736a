import { isObject } from '../../base/data.js';
import type { FieldError } from '../../base/errors.js';
import type { JobSpec, WorkSpec } from '../../engine/index.js';
import { kindOf, traitsOf, valueOfWork } from '../../kinds/index.js';

/** What only a shell would fill in. Lull's own `${secret:…}` is not among them. */
const SHELL_ONLY = /\$\([^)]*\)|\$\{[A-Za-z_]\w*\}|\$[A-Z_][A-Z0-9_]+\b|`date[^`]*`/;
/** These get a line to expand, here or on another machine. */
const EXPANDS =
  /(^|[\\/])((ba|z|da|k|fi|c|tc)?sh|ssh|su|sudo|env|flock|xargs|find|perl|[gm]?awk|make|docker|podman|pwsh|powershell|nice|timeout|git|jq|sed)(\.exe)?$/i;
const PATH_KEYS = ['from', 'to', 'file', 'files', 'path'];

function textsOf(work: WorkSpec): [path: string[], text: unknown][] {
  const { command, cwd, script, env = {}, envFile, addPath } = work;
  const words = Array.isArray(command) && !EXPANDS.test(command[0] ?? '') ? command : [];
  const value = traitsOf(work).anchor && valueOfWork(work);
  const paths = Object.entries(isObject(value) ? value : {}).flatMap(([key, one]): [string[], unknown][] =>
    PATH_KEYS.includes(key) ? [[[kindOf(work), key], one]] : [],
  );
  return [
    ...Object.entries({ command: words, cwd, script, envFile, addPath }).map(
      ([key, text]): [string[], unknown] => [[key], text],
    ),
    ...Object.entries(env).map(([name, text]): [string[], unknown] => [['env', name], text]),
    ...paths,
  ];
}

function adviceFor(path: string[], found: string): string {
  if (path.join('.') === 'env.PATH') return 'use "addPath"';
  if (found.includes('HOME') && path[0] !== 'env') return 'write ~ for the home folder';
  return path[0] === 'command'
    ? 'write the command as one line of text, which a shell runs'
    : 'write the value itself';
}

/** Warns of `$HOME` or `$(date)` in a place that no shell reads. */
export function unexpandedIn(spec: JobSpec): FieldError[] {
  if (!/[$`]/.test(JSON.stringify(spec))) return [];
  const works = [spec, ...(spec.steps ?? []), ...Object.values(spec.hooks ?? {}).flat()];
  return works.flatMap(textsOf).flatMap(([path, texts]) => {
    const found = [texts]
      .flat()
      .map((text) => (typeof text === 'string' ? SHELL_ONLY.exec(text)?.[0] : undefined))
      .find(Boolean);
    if (!found) return [];
    return {
      path,
      message: `nothing expands ${found} here, so it stays as it is; ${adviceFor(path, found)}`,
    };
  });
}
