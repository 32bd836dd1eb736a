import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import querystring from 'node:querystring';
import { isObject, parseJson } from '../../../base/data.js';
import { DAY } from '../../../base/units.js';
import { LOCKED, NO_REPOSITORY } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { resticPatternOf } from '../../../workers/exclude/glob.js';
import type { Rule } from '../../../workers/exclude/rules.js';
import { type Address, isRemote } from '../places.js';
import { DOUBTS } from '../state.js';
import {
  type BackupOrder,
  type Repository,
  type Saved,
  type Snapshot,
  type Sought,
  byTime,
  rateOption,
} from './repository.js';
import { literal, resticExtractor } from './restic-restore.js';
import { type RunTool, TooMuch, type ToolContext, failedWith, toolRunner } from './tool-runner.js';
import { archivePath, withoutShare } from './trees/paths.js';

/** What `restic find` prints is parsed at once. */
const MAX_FOUND_BYTES = 20_000_000;
/** Another computer whose lock is younger may only be asleep. */
const LONGEST_SLEEP = 7 * DAY;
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

function patternOf({ folder, glob, keeps }: Rule): string {
  const pattern = path.join(literal(folder ?? ''), resticPatternOf(glob));
  return keeps ? `!${pattern}` : pattern;
}

/** In a file of patterns, restic fills in variables, trims each line, and passes over comments. */
const lineOf = (pattern: string): string =>
  pattern
    .replace(/[\r\n]/g, '[^ -\u{10ffff}]')
    .replace(/^[#\s]|\s$/g, '[$&]')
    .replace(/\$/g, '$$$$');

function findWords(sought: Sought): string[] {
  // Without its first slash, it also matches the copy of a database.
  if ('path' in sought) return ['--', literal(withoutShare(sought.path).slice(1) || '/')];
  const spellings = new Set(['NFC', 'NFD'].map((form) => sought.text.normalize(form)));
  return ['--ignore-case', '--', ...[...spellings].map((text) => `*${literal(text)}*`)];
}

/** restic splits a tag at its commas. */
const tagOf = ([key, value]: [string, string]): string =>
  `lull-${key}-${value.replace(/[%,]|\s$/g, encodeURIComponent)}`;

function snapshotOf({ id, time, hostname, paths = [], tags = [] }: Listed): Snapshot {
  const tagged = (key: string) => {
    const value = tags.find((tag) => tag.startsWith(`lull-${key}-`))?.slice(`lull-${key}-`.length);
    return value && querystring.unescape(value);
  };
  const databases = tagged('databases');
  return {
    id,
    // Before 0.16, a backup names only the beginning of its snapshot's id.
    key: `${id.slice(0, 8)} ${tagged('run') ?? id}`,
    at: Date.parse(time),
    host: hostname,
    roots: paths.map(archivePath).filter((root) => root !== databases),
    series: tagged('series'),
    job: tagged('job'),
    run: tagged('run'),
    home: tagged('home'),
    lull: tagged('folder'),
    room: Number(tagged('room')) || undefined,
    hasSetup: tagged('setup') !== undefined,
    databases,
    doubt: DOUBTS.findLast((doubt) => tags.includes(`lull-${doubt}`)),
  };
}

/** To mark a snapshot, restic saves it anew. A server that is append-only keeps the old one too. */
function withoutUnmarkedTwins(all: Snapshot[]): Snapshot[] {
  const marked = new Set(all.flatMap(({ run, doubt }) => (run && doubt ? run : [])));
  return all.filter(({ run = '', doubt }) => doubt ?? !marked.has(run));
}

function savedOf(
  { text, warning, complaints }: Awaited<ReturnType<RunTool>>,
  made: Omit<Listed, 'id'>,
): Saved {
  const line = text.split('\n').findLast((one) => one.startsWith('{"message_type":"summary"'));
  const summary = JSON.parse(line ?? '{}') as Record<string, unknown>;
  if (typeof summary.snapshot_id !== 'string')
    throw new Error('restic has not named the snapshot that it made');
  const errors = complaints.map(parseJson).filter(isObject);
  const faults = errors.flatMap(({ item }) => (typeof item === 'string' && item ? item : []));
  return {
    snapshot: snapshotOf({ ...made, id: summary.snapshot_id }),
    files: Number(summary.total_files_processed),
    bytes: Number(summary.total_bytes_processed),
    addedBytes: Number(summary.data_added),
    fresh: { added: Number(summary.files_new), changed: Number(summary.files_changed) },
    faults: [...new Set(faults)],
    warning: faults.length ? undefined : warning,
  };
}

/** From 0.16 its check prints the commands. Before, a damaged pack must be taken away by hand. */
function repairOf(output: string, exec: (command: string) => string): string {
  const named = output.match(/^restic repair [\w -]+/gm);
  if (named) return `run: ${named.map(exec).join(' && ')}`;
  const packs = [...output.matchAll(/(?:does not match, want|^pack) ([\da-f]{64})(?!: does not exist)/gm)];
  const files = [...new Set(packs.map(([, id = '']) => `data/${id.slice(0, 2)}/${id}`))].slice(0, 5);
  const move = files.length ? `move ${files.join(' and ')} out of the repository, and ` : '';
  return `${move}run: ${exec('restic rebuild-index')}`;
}

export function resticRepository(address: Address, task: Task, context: ToolContext): Repository {
  const { to } = address;
  const run = toolRunner(address, task, context);
  const ask = async (...args: string[]) =>
    JSON.parse((await run([...args, '--no-lock'], { answers: true, isQuiet: true })).text) as unknown;
  /**
   * restic makes any folder that it misses, so once its disk is pulled out it would write on in the disk's place, and
   * leave the repository without those parts. Working from inside the repository keeps it on that disk.
   */
  const inside = toolRunner({ ...address, to: '.' }, task, context);
  const write: RunTool = isRemote(to) ? run : (args, call) => inside(args, { ...call, cwd: to });
  const hasOption = async (command: string, option: string) =>
    (await run([command, '--help'], { answers: true, isQuiet: true })).text.includes(option);
  /** The names that this computer has had in its snapshots. */
  const ownHosts = new Set([os.hostname()]);

  /** `unlock` takes any lock for dead that is half an hour old, but restic before 0.15 goes on after a sleep. */
  async function mayUnlock(): Promise<boolean> {
    const { text } = await run(['list', 'locks', '--no-lock'], { answers: true, isQuiet: true });
    for (const id of text.match(/^[\da-f]{64}$/gm) ?? []) {
      // One that cannot be read has gone, or was never written whole.
      const lock = (await ask('cat', 'lock', id).catch(() => undefined)) as Listed | undefined;
      if (lock && !ownHosts.has(lock.hostname ?? '') && Date.now() - Date.parse(lock.time) < LONGEST_SLEEP)
        return false;
    }
    return true;
  }

  /** A power cut leaves a lock. */
  const runLocking: RunTool = (args, call) =>
    write(args, call).catch(async (error: unknown) => {
      if (!failedWith(error, LOCKED) || !(await mayUnlock())) throw error;
      await write(['unlock']);
      return write(args, call);
    });

  /** Each pattern costs time for each file, so restic's own option is better for a cloud's files. */
  async function exclusionsOf({ rules, inCloud, scratch }: BackupOrder): Promise<string[]> {
    const knowsCloud = inCloud.length > 0 && (await hasOption('backup', '--exclude-cloud-files'));
    const patterns = [...rules.map(patternOf), ...(knowsCloud ? [] : inCloud.map(literal))];
    const file = path.join(scratch, 'patterns');
    await fs.promises.writeFile(file, patterns.map(lineOf).join('\n'));
    return [`--exclude-file=${file}`, ...(knowsCloud ? ['--exclude-cloud-files'] : [])];
  }

  return {
    format: 'restic',
    readsBesideWriter: true,
    restoresBesideWriter: true,
    index: isRemote(to) ? undefined : path.join(to, 'snapshots'),
    spareBytes: 0,
    damage: DAMAGE,
    repairOf,
    unlock: 'restic unlock',
    identify: () =>
      ask('cat', 'config').then(
        (config) => (config as { id: string }).id,
        (error: unknown) => {
          if (failedWith(error, NO_REPOSITORY)) return undefined;
          throw error;
        },
      ),
    create: async () => void (await run(['init'])),
    snapshots: async () =>
      withoutUnmarkedTwins(((await ask('snapshots', '--json')) as Listed[]).map(snapshotOf)).sort(byTime),
    async backUp(order) {
      const { folders, label, parent, rereads } = order;
      if (parent?.host) ownHosts.add(parent.host);
      const { lull: folder, hasSetup, ...rest } = label;
      const named = { ...rest, folder, setup: hasSetup && 'saved' };
      const tags = Object.entries(named).flatMap(([key, value]) =>
        value ? tagOf([key, String(value)]) : [],
      );
      const made = {
        time: new Date(Date.now()).toISOString(),
        hostname: os.hostname(),
        paths: folders,
        tags,
      };
      const words = [
        ...['backup', '--json', ...tags.map((tag) => `--tag=${tag}`), ...(await exclusionsOf(order))],
        // By itself it looks for the same host name, which some laptops take from the network.
        ...(parent && !rereads ? [`--parent=${parent.id}`] : []),
        ...(rereads ? ['--force'] : []),
        ...rateOption('--limit-upload', order.bytesPerSecond),
        ...[...order.args, '--', ...folders],
      ];
      return savedOf(await runLocking(words, { mayWarn: true }), made);
    },
    mark: async ({ id }, doubt) => void (await runLocking(['tag', `--add=lull-${doubt}`, id])),
    async remove(snapshots) {
      for (let first = 0; first < snapshots.length; first += IDS_AT_ONCE)
        await runLocking(['forget', ...snapshots.slice(first, first + IDS_AT_ONCE).map(({ id }) => id)]);
    },
    cleanUp: async () => void (await runLocking(['prune'], { doing: 'Freeing space' })),
    async check(share, shares) {
      const data = shares > 1 ? `--read-data-subset=${share}/${shares}` : '--read-data';
      await runLocking(['check', data], { doing: 'Checking the repository' });
    },
    async size() {
      const { text } = await run(['stats', '--json', '--mode=raw-data', '--no-lock'], {
        answers: true,
        isQuiet: true,
      });
      // 0.19.0 prints a line of progress first.
      return (JSON.parse(text.trim().split('\n').at(-1) ?? '') as { total_size: number }).total_size;
    },
    list: async ({ id }, into) => void (await run(['ls', '--json', '--no-lock', id], { into })),
    async find(sought, snapshots, into) {
      const named = snapshots.length > IDS_AT_ONCE ? [] : snapshots.map(({ id }) => `--snapshot=${id}`);
      const words = ['find', '--json', '--no-lock', ...named, ...findWords(sought)];
      return run(words, { into, maxBytes: MAX_FOUND_BYTES }).then(
        () => true,
        (error: unknown) => {
          if (error instanceof TooMuch) return false;
          throw error;
        },
      );
    },
    extract: resticExtractor(run, hasOption, context, task.signal),
  };
}
