import { isObject } from '../../../base/data.js';
import { describeSize, plural } from '../../../base/units.js';
import { WorkFailure } from '../../../catalog/problems.js';
import { NO_REPOSITORY } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { plainGlob, regexOf } from '../../../workers/exclude/glob.js';
import type { Rule } from '../../../workers/exclude/rules.js';
import { type Address, type Repository, type Snapshot, type Version, byTime } from './repository.js';
import { type ToolContext, ToolFailure, failedWith, toolRunner } from './tool-runner.js';

/** An archive has no tags, so its name says whose it is, when and in which run it was made, and whether it is small. */
const OWN_NAME = /^lull-(\w+)-(\d{4}-[\d-]+T[\d:.]+Z)(?:-([\da-f]+))?(-small)?$/;
const DAMAGE =
  /check(, errors| complete, problems) found|Data integrity error|IntegrityError|Input\/output error/;
/** borg reads its share by time, and goes on from there at the next check. */
const SHARE_SECONDS = 600;

const WRONG_VERSION = {
  code: 'wrong-version',
  summary: 'Lull cannot drive this version of borg',
  remedy: 'edit',
};

interface Listed {
  repository: { id: string };
  archives: { name: string; start: string; hostname?: string; comment?: string }[];
}

/** borg would fill in what stands between braces. */
const unfilled = (text: string): string => text.replace(/[{}]/g, '$&$&');

/** A listing has "?" for bytes that are not UTF-8, which as a pattern matches them. */
const literal = (file: string): string =>
  file.includes('?') ? `sh:${file.slice(1).replace(/[[*]/g, '[$&]')}` : `pp:${file.slice(1)}`;

function patternOf({ folder, glob, keeps }: Rule): string {
  const regex =
    folder === undefined ? `(^|/)${regexOf(glob)}` : `^${regexOf([...plainGlob(folder), ...glob])}`;
  return keeps ? `+ re:${regex}(/|$)` : `! re:${regex}$`;
}

/** Lull keeps the rest in an archive's comment, which before 0.3 was only the list of folders. */
function labelIn(comment = ''): Pick<Snapshot, 'roots' | 'job' | 'home'> {
  const textOf = (value: unknown) => (typeof value === 'string' ? value : undefined);
  try {
    const parsed = JSON.parse(comment) as unknown;
    const { folders, job, home } = isObject(parsed) ? parsed : { folders: parsed, job: null, home: null };
    const roots = Array.isArray(folders) ? folders.flatMap((folder) => textOf(folder) ?? []) : [];
    return { roots, job: textOf(job), home: textOf(home) };
  } catch {
    // It is a comment of the user's own.
    return { roots: [] };
  }
}

function snapshotOf({ name, start, hostname, comment }: Listed['archives'][number]): Snapshot {
  const [, series, made, run, small] = OWN_NAME.exec(name) ?? [];
  const at = Date.parse(made ?? (/[+-]\d\d:\d\d$/.test(start) ? start : `${start}Z`));
  return { id: name, at, host: hostname, ...labelIn(comment), series, run, isSmall: Boolean(small) };
}

export function borgRepository({ to, password }: Address, task: Task, context: ToolContext): Repository {
  const env = {
    BORG_REPO: unfilled(to),
    BORG_PASSPHRASE: password,
    BORG_NEW_PASSPHRASE: password,
    // A disk may be mounted elsewhere. Lull knows the repository by its id.
    BORG_RELOCATED_REPO_ACCESS_IS_OK: 'yes',
    // It prints local times, without their zone.
    TZ: 'UTC',
  };
  const run = toolRunner('borg', env, task, context);
  const ask = async <Answer>(...args: string[]) =>
    JSON.parse((await run([...args, '--json'], { answers: true, isQuiet: true })).text) as Answer;
  const archive = ({ id }: Pick<Snapshot, 'id'>) => `::${unfilled(id)}`;

  /** borg 2 has other commands, and another format. */
  async function refuseBorg2(): Promise<void> {
    const { text } = await run(['--version'], { answers: true });
    if (!/ 1\./.test(text))
      throw new WorkFailure(
        `Lull drives borg 1.2 to 1.4, and this is ${text.trim()}`,
        WRONG_VERSION,
        'fatal',
      );
  }

  return {
    format: 'borg',
    readsBesideWriter: false,
    // It keeps room to rewrite a whole segment.
    spareBytes: 600_000_000,
    damage: DAMAGE,
    identify: () =>
      ask<Listed>('list', '--last=1').then(
        ({ repository }) => repository.id,
        async (error: unknown) => {
          if (!(error instanceof ToolFailure)) throw error;
          await refuseBorg2();
          if (failedWith(error, NO_REPOSITORY)) return undefined;
          throw error;
        },
      ),
    create: async () => void (await run(['init', '--encryption=repokey'])),
    snapshots: async () =>
      (await ask<Listed>('list', '--format={hostname}{comment}')).archives.map(snapshotOf).sort(byTime),
    async backUp({ folders, rules, label }) {
      const id = `lull-${label.series}-${new Date(Date.now()).toISOString()}-${label.run}`;
      const comment = JSON.stringify({ folders, job: label.job, home: label.home });
      const { text, warning } = await run(
        [
          ...['create', '--json', '--progress', `--comment=${unfilled(comment)}`],
          // For borg the first rule that matches decides.
          ...rules.toReversed().map((rule) => `--pattern=${patternOf(rule)}`),
          archive({ id }),
          // It passes over a folder that it has saved already, so one inside another goes first.
          ...folders.toSorted((one, other) => other.length - one.length),
        ],
        { answers: true, mayWarn: true },
      );
      const { stats } = (JSON.parse(text) as { archive: { stats: Record<string, number> } }).archive;
      const { nfiles: files = 0, deduplicated_size: addedBytes = 0 } = stats;
      return {
        files,
        addedBytes,
        summary: `${plural(files, 'file')}, ${describeSize(addedBytes)} added`,
        warning,
      };
    },
    markSmall: async (snapshot) => void (await run(['rename', archive(snapshot), `${snapshot.id}-small`])),
    async remove([first, ...rest]) {
      // Without an archive, the same command would delete the repository.
      if (first) await run(['delete', archive(first), ...rest.map(({ id }) => id)]);
    },
    async cleanUp(series) {
      await run(['delete', `--glob-archives=lull-${series}-*.checkpoint*`]);
      await run(['compact'], { doing: 'Freeing space' });
    },
    async check(_share, shares) {
      const doing = 'Checking the repository';
      if (shares === 1) return void (await run(['check', '--verify-data'], { doing }));
      await run(['check', '--repository-only', `--max-duration=${SHARE_SECONDS}`], { doing });
      await run(['check', '--archives-only', '--last=1'], { doing });
    },
    size: async () =>
      (await ask<{ cache: { stats: { unique_csize: number } } }>('info')).cache.stats.unique_csize,
    list: async (snapshot, into) => void (await run(['list', '--json-lines', archive(snapshot)], { into })),
    async versionsOf(path, snapshots, into) {
      const versions = new Map<string, Version>();
      for (const [index, snapshot] of snapshots.entries()) {
        task.setProgress({ fraction: index / snapshots.length, text: 'Looking through the snapshots' });
        await run(['list', '--json-lines', archive(snapshot), literal(path)], { into });
        const version = await callSubprocess(
          'backup.versionListed',
          { listing: { file: into, format: 'borg' }, path },
          untilStopped(task.signal),
        );
        if (version) versions.set(snapshot.id, version);
      }
      return versions;
    },
    extract: async (snapshot, paths, cwd) =>
      void (await run(['extract', archive(snapshot), ...paths.map(literal)], { cwd })),
  };
}
