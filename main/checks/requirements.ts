import { expandHome, resolveUserPath } from '../base/paths.js';
import { type JobSpec, type WorkSpec, destinationsOf, withinJob } from '../engine/index.js';
import { traitsOf, valueOfWork } from '../kinds/index.js';
import { namesInText, namesInWork } from '../secrets/references.js';

/* What must be on this machine for a job to work at all, as far as its definition tells for certain. */

export type Requirement =
  | { kind: 'secret'; name: string }
  | { kind: 'folder' | 'source' | 'script' | 'envFile'; path: string }
  /** `search` is the job's own PATH, and `ahead` its `addPath`. */
  | { kind: 'program'; name: string; cwd: string; search?: string; ahead: string[] };

/** What a shell does by itself, of POSIX shells and of cmd. */
const BUILT_IN = new Set(
  `. : alias bg break call case cd chdir cls command continue copy date del dir do echo erase eval exec exit export false
  fc fg for function getopts goto hash if jobs kill local md mkdir mklink move popd printf pushd pwd rd read readonly rem
  ren rename return rmdir set shift source start test time times title trap true type ulimit umask unalias unset until
  ver wait while`.split(/\s+/),
);

/** The program that it starts first. A shell line counts only where it begins with a plain word, and has no "or". */
function programOf({ command, shell }: WorkSpec): string | undefined {
  if (Array.isArray(command)) return command[0] && expandHome(command[0]);
  if (command === undefined) return undefined;
  if (shell) return expandHome([shell].flat()[0] ?? '');
  const word = /^\s*((?:~\/)?[\w./+-]+)(?=\s*$|\s*[;&|]|\s+[^\s(])/.exec(command)?.[1];
  return word && !BUILT_IN.has(word) && !command.includes('||') ? expandHome(word) : undefined;
}

function programNamed(name: string | undefined, work: WorkSpec): Requirement[] {
  const resolve = (file: string) => resolveUserPath(file, work.cwd);
  const search = work.env?.PATH;
  // An environment file may set the PATH.
  if (!name || work.envFile || namesInText(search ?? '').length) return [];
  return [{ kind: 'program', name, cwd: resolve('.'), search, ahead: (work.addPath ?? []).map(resolve) }];
}

function filesOf(work: WorkSpec): Requirement[] {
  const resolve = (file: string) => resolveUserPath(file, work.cwd);
  const files = (traitsOf(work).neededFiles?.(valueOfWork(work)) ?? []).map(
    ({ type, path }): Requirement => ({ kind: type, path: resolve(path) }),
  );
  if (!traitsOf(work).startsProcesses) return files;
  return [
    ...(work.cwd ? [{ kind: 'folder' as const, path: resolve('.') }] : []),
    ...(work.envFile ?? []).map((file) => ({ kind: 'envFile' as const, path: resolve(file) })),
    ...files,
    ...programNamed(programOf(work), work),
  ];
}

export function requirementsOf(spec: JobSpec): Requirement[] {
  const { needs = {}, hooks = {}, steps } = spec;
  const within = (works: WorkSpec[]) => works.map((work) => withinJob(work, spec));
  const own = steps ? within(steps) : [spec];
  const all = [...own, ...within(Object.values(hooks).flat())];
  const destinations = destinationsOf(spec).map((one) => one.spec);
  const secrets = all.flatMap(namesInWork);
  // What it waits for, or what comes before it, may be what brings its files.
  const comesLater = Boolean(
    needs.mounted ??
    needs.path ??
    needs.check ??
    spec.after ??
    spec.on?.some((one) => typeof one === 'object' && 'mounted' in one),
  );
  const firstOwn = steps ? own.filter(({ after }) => !after?.length) : own;
  const first = hooks.before ? within(hooks.before.slice(0, 1)) : firstOwn;
  return [
    ...[...new Set(secrets)].map((name) => ({ kind: 'secret' as const, name })),
    ...[...destinations, ...all.slice(destinations.length ? 1 : 0)].flatMap((work) =>
      programNamed(traitsOf(work).tool?.(valueOfWork(work)), work),
    ),
    ...(comesLater ? [] : first.flatMap(filesOf)),
  ];
}
