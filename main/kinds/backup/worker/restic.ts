import path from 'node:path';
import querystring from 'node:querystring';
import { TOOLS } from '../../../catalog/tools/index.js';
import { LOCKED, NO_REPOSITORY } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { plainForRestic, resticPatternOf } from '../../../workers/exclude/glob.js';
import type { Rule } from '../../../workers/exclude/rules.js';
import { isRemote } from '../places.js';
import { type Address, type Repository, type Snapshot, archivePath, byTime } from './repository.js';
import { type RunTool, type ToolContext, failedWith, toolRunner } from './tool-runner.js';

const SMALL_TAG = 'lull-small';
/** Keeps a command line short enough for any system. */
const IDS_AT_ONCE = 200;

/** From its checker and its restorer, in 0.14 and 0.18. A pack that fails to download is damaged only on a disk's own word. */
const DAMAGE = new RegExp(
  [
    '(Pack|Blob) ID does not match|unexpected pack id|ciphertext verification failed|(invalid|wrong) data returned',
    'pack \\S+ (does not exist|unexpected file size)|not found in (index|repository)|is not contained in index',
    'download.*(no such file|input/output error)|Unexpected content in|index is damaged',
  ].join('|'),
);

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

/** restic splits a tag at its commas. */
const tagOf = ([key, value]: [string, string]): string =>
  `lull-${key}-${value.replace(/[%,]|\s$/g, encodeURIComponent)}`;

function snapshotOf({ id, time, hostname, paths = [], tags = [] }: Listed): Snapshot {
  const tagged = (key: string) => {
    const value = tags.find((tag) => tag.startsWith(`lull-${key}-`))?.slice(`lull-${key}-`.length);
    return value && querystring.unescape(value);
  };
  return {
    id,
    at: Date.parse(time),
    host: hostname,
    roots: paths.map(archivePath),
    series: tagged('series'),
    job: tagged('job'),
    run: tagged('run'),
    home: tagged('home'),
    isSmall: tags.includes(SMALL_TAG),
  };
}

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
  /**
   * restic makes any folder that it misses, so once its disk is pulled out it would write on in the disk's place, and
   * leave the repository without those parts. Working from inside the repository keeps it on that disk.
   */
  const inside = toolRunner('restic', { ...env, RESTIC_REPOSITORY: '.' }, task, context);
  const write: RunTool = isRemote(to) ? run : (args, call) => inside(args, { ...call, cwd: to });
  /** A power cut leaves a lock. `unlock` removes only those whose process has gone. */
  const runLocking: RunTool = (args, call) =>
    write(args, call).catch(async (error: unknown) => {
      if (!failedWith(error, LOCKED)) throw error;
      await write(['unlock']);
      return write(args, call);
    });

  return {
    format: 'restic',
    readsBesideWriter: true,
    spareBytes: 0,
    damage: DAMAGE,
    identify: () =>
      ask('cat', 'config').then(
        (config) => (config as { id: string }).id,
        (error: unknown) => {
          if (failedWith(error, NO_REPOSITORY)) return undefined;
          throw error;
        },
      ),
    create: async () => void (await run(['init'])),
    snapshots: async () => ((await ask('snapshots', '--json')) as Listed[]).map(snapshotOf).sort(byTime),
    async backUp({ folders, rules, label }) {
      const tags = Object.entries(label).map((entry) => `--tag=${tagOf(entry)}`);
      const excluded = rules.map((rule) => `--exclude=${patternOf(rule)}`);
      const { text, warning } = await runLocking(
        ['backup', '--json', ...tags, ...excluded, '--', ...folders],
        { mayWarn: true },
      );
      const line = text.split('\n').findLast((one) => one.startsWith('{"message_type":"summary"'));
      const summary = JSON.parse(line ?? '{}') as Record<string, unknown>;
      if (typeof summary.snapshot_id !== 'string')
        throw new Error('restic has not named the snapshot that it made');
      return {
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
      return callSubprocess('backup.versionsFound', { file: into, path: file }, untilStopped(task.signal));
    },
    async extract({ id }, paths, into) {
      const included = paths.map((file) => `--include=${literal(file)}`);
      // Without its cache, what comes back is what the repository holds. Without a lock, the disk may be read-only.
      await run(['restore', id, '--no-lock', '--no-cache', '--verify', `--target=${into}`, ...included]);
    },
  };
}
