import path from 'node:path';
import { TOOLS } from '../../catalog/tools/index.js';
import type { Task } from '../../engine/ports.js';
import { apart } from './apart.js';
import type { Rule } from './exclusions.js';
import { plainForRestic, resticPatternOf } from './glob.js';
import { type Address, type Repository, type Snapshot, archivePath, byTime } from './repository.js';
import { isAbsent, type RunTool, type ToolContext, ToolFailure, toolRunner } from './tool-runner.js';

const SERIES_TAG = 'lull-series-';
const SMALL_TAG = 'lull-small';
/** Keeps a command line short enough for any system. */
const IDS_AT_ONCE = 200;

interface Listed {
  id: string;
  time: string;
  hostname?: string;
  paths?: string[];
  tags?: string[];
}

/** A pattern for exactly this path. A listing has U+FFFD for bytes that are not UTF-8. */
const literal = (file: string): string => plainForRestic(file).replace(/\ufffd/g, '?');

function patternOf({ folder, glob, keeps }: Rule): string {
  const pattern = path.join(literal(folder ?? ''), resticPatternOf(glob));
  return keeps ? `!${pattern}` : pattern;
}

const snapshotOf = ({ id, time, hostname, paths = [], tags = [] }: Listed): Snapshot => ({
  id,
  at: Date.parse(time),
  host: hostname,
  roots: paths.map(archivePath),
  series: tags.find((tag) => tag.startsWith(SERIES_TAG))?.slice(SERIES_TAG.length),
  isSmall: tags.includes(SMALL_TAG),
});

export function resticRepository({ to, password }: Address, task: Task, context: ToolContext): Repository {
  const env = {
    RESTIC_REPOSITORY: to,
    RESTIC_PASSWORD: password,
    // These would win over the two above, were they in the user's profile.
    RESTIC_REPOSITORY_FILE: '',
    RESTIC_PASSWORD_FILE: '',
    RESTIC_PASSWORD_COMMAND: '',
  };
  const run = toolRunner('restic', env, task, context);
  const ask = async (...args: string[]) =>
    JSON.parse((await run([...args, '--no-lock'], { answers: true, isQuiet: true })).text) as unknown;
  /** A power cut leaves a lock. `unlock` removes only those whose process has gone. */
  const runLocking: RunTool = (args, call) =>
    run(args, call).catch(async (error: unknown) => {
      if (!(error instanceof ToolFailure && /already locked/.test(error.output))) throw error;
      await run(['unlock']);
      return run(args, call);
    });

  return {
    format: 'restic',
    readsBesideWriter: true,
    spareBytes: 0,
    identify: () =>
      ask('cat', 'config').then(
        (config) => (config as { id: string }).id,
        (error: unknown) => {
          if (isAbsent(error)) return undefined;
          throw error;
        },
      ),
    create: async () => void (await run(['init'])),
    snapshots: async () => ((await ask('snapshots', '--json')) as Listed[]).map(snapshotOf).sort(byTime),
    async backUp({ folders, rules, series }) {
      const excluded = rules.map((rule) => `--exclude=${patternOf(rule)}`);
      const { text, warning } = await runLocking(
        ['backup', '--json', `--tag=${SERIES_TAG}${series}`, ...excluded, '--', ...folders],
        { mayWarn: true },
      );
      const line = text.split('\n').findLast((one) => one.startsWith('{"message_type":"summary"'));
      const summary = JSON.parse(line ?? '{}') as Record<string, unknown>;
      if (typeof summary.snapshot_id !== 'string')
        throw new Error('restic has not named the snapshot that it made');
      return {
        id: summary.snapshot_id,
        files: Number(summary.total_files_processed),
        addedBytes: Number(summary.data_added),
        summary: TOOLS.restic.summaryOf(text) ?? '',
        warning,
      };
    },
    markSmall: async ({ id }) => void (await runLocking(['tag', `--add=${SMALL_TAG}`, id])),
    async remove(snapshots) {
      for (let first = 0; first < snapshots.length; first += IDS_AT_ONCE)
        await runLocking(['forget', ...snapshots.slice(first, first + IDS_AT_ONCE).map(({ id }) => id)]);
    },
    cleanUp: async () => void (await runLocking(['prune'], { doing: 'Freeing space' })),
    async check(share, shares) {
      const data = shares > 1 ? `--read-data-subset=${share}/${shares}` : '--read-data';
      await runLocking(['check', data], { doing: 'Checking the repository' });
    },
    size: async () =>
      ((await ask('stats', '--json', '--mode=raw-data')) as { total_size: number }).total_size,
    list: async ({ id }, into) => void (await run(['ls', '--json', '--no-lock', id], { into })),
    async versionsOf(file, _snapshots, into) {
      await run(['find', '--json', '--no-lock', '--', literal(file)], { into });
      return apart('versionsFound', { file: into, path: file }, task.signal);
    },
    async extract({ id }, paths, into) {
      const included = paths.map((file) => `--include=${literal(file)}`);
      // Without its cache, what comes back is what the repository holds. Without a lock, the disk may be read-only.
      await run(['restore', id, '--no-lock', '--no-cache', '--verify', `--target=${into}`, ...included]);
    },
  };
}
