import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isObject } from '../../../base/data.js';
import { WorkFailure, plainFailure } from '../../../catalog/problems.js';
import { NO_REPOSITORY } from '../../../catalog/tools/tool.js';
import type { Task } from '../../../engine/index.js';
import { plainGlob, regexOf } from '../../../workers/exclude/glob.js';
import type { Rule } from '../../../workers/exclude/rules.js';
import { type Address, isRemote, plainForBorg } from '../places.js';
import { DOUBTS } from '../state.js';
import { type Repository, type Snapshot, byTime, rateOption } from './repository.js';
import { type ToolContext, ToolFailure, failedWith, toolRunner } from './tool-runner.js';

/** An archive has no tags, so its name says whose it is, when and in which run it was made, and whether it is in doubt. */
const OWN_NAME = /^lull-(\w+)-(\d{4}-[\d-]+T[\d:.]+Z)(?:-([\da-f]+))?(?:-(incomplete|small|rewritten))*$/;
const DAMAGE =
  /check(, errors| complete, problems) found|Data integrity error|IntegrityError|Input\/output error/;
/** borg reads its share by time, and goes on from there at the next check. */
const SHARE_SECONDS = 600;

/** What it says of a file that it could not read, and of one that it has saved all the same. */
const FAULT = /^(\/.*?): (?:\w+: \[Errno \d+\]|file (?:type|inode) changed)/;
const CHANGED = /: file changed while we backed it up$/;
/** The file has come back whole, on a disk that cannot hold all that was said of it. */
const ATTRIBUTE_LOST = /when setting (extended attribute|ACL)/;
/** Documents and Pictures have an access list there that would forbid moving them into place. */
const MAC_OPTIONS = ['--noacls', '--noflags'];

const WRONG_VERSION = {
  code: 'wrong-version',
  summary: 'Lull cannot drive this version of borg',
  remedy: 'edit',
};

const NOT_ENCRYPTED = { code: 'not-encrypted', summary: 'the repository is not encrypted', remedy: 'edit' };

interface Listed {
  repository: { id: string };
  encryption: { mode: string };
  archives: { name: string; id: string; start: string; hostname?: string; comment?: string }[];
}

/** Python reads a byte that is not UTF-8 as one of these. A listing has "?" for it, and Node U+FFFD. */
const RAW_BYTES = String.raw`\udc80-\udcff`;

const regexOfPath = (file: string): string =>
  regexOf(plainGlob(file)).replace(/\\\?|\ufffd/g, (sign) => `[${sign}${RAW_BYTES}]`);

const literal = (file: string): string =>
  file.includes('?') ? `re:^${regexOfPath(file)}(/|$)` : `pp:${file.slice(1)}`;

/** A line of a file of patterns, which borg trims. */
function patternOf({ folder, glob, keeps }: Rule): string {
  // It looks these up, so their number costs nothing.
  if (folder && !glob.length && !keeps && !/[\r\n\ufffd]|\s$/.test(folder)) return `! pf:${folder.slice(1)}`;
  const start =
    folder === undefined ? '(^|/)' : `^${regexOfPath(folder)}${glob.length && folder !== '/' ? '/' : ''}`;
  const regex = (start + regexOf(glob)).replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  return keeps ? `+ re:${regex}(/|$)` : `! re:${regex}$`;
}

/** Lull keeps the rest in an archive's comment, which before 0.3 was only the list of folders. */
function labelIn(
  comment = '',
): Pick<Snapshot, 'roots' | 'job' | 'home' | 'databases' | 'lull' | 'room' | 'hasSetup'> {
  const textOf = (value: unknown) => (typeof value === 'string' ? value : undefined);
  try {
    const parsed = JSON.parse(comment) as unknown;
    const { folders, job, home, databases, lull, room, hasSetup }: Record<string, unknown> = isObject(parsed)
      ? parsed
      : { folders: parsed };
    const roots = Array.isArray(folders) ? folders.flatMap((folder) => textOf(folder) ?? []) : [];
    return {
      roots,
      job: textOf(job),
      home: textOf(home),
      databases: textOf(databases),
      lull: textOf(lull),
      room: Number(room) || undefined,
      hasSetup: hasSetup === true,
    };
  } catch {
    // It is a comment of the user's own.
    return { roots: [] };
  }
}

function snapshotOf({ name, id, start, hostname, comment }: Listed['archives'][number]): Snapshot {
  const [, series, made, run, marked] = OWN_NAME.exec(name) ?? [];
  const at = Date.parse(made ?? (/[+-]\d\d:\d\d$/.test(start) ? start : `${start}Z`));
  const doubt = DOUBTS.find((one) => one === marked);
  return { id: name, key: id, at, host: hostname, ...labelIn(comment), series, run, doubt };
}

export function borgRepository(address: Address, task: Task, context: ToolContext): Repository {
  // It prints local times, without their zone.
  const run = toolRunner(address, task, context, { BORG_NEW_PASSPHRASE: address.password, TZ: 'UTC' });
  const ask = async <Answer>(...args: string[]) =>
    JSON.parse((await run([...args, '--json'], { answers: true, isQuiet: true })).text) as Answer;
  let encryption = '';
  async function list(...args: string[]): Promise<Listed> {
    const listed = await ask<Listed>('list', ...args);
    encryption = listed.encryption.mode;
    return listed;
  }
  const archive = ({ id }: Pick<Snapshot, 'id'>) => `::${plainForBorg(id)}`;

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
    restoresBesideWriter: false,
    index: isRemote(address.to) ? undefined : address.to,
    // It keeps room to rewrite a whole segment.
    spareBytes: 600_000_000,
    damage: DAMAGE,
    repairOf: (_output, exec) => `run: ${exec('borg check --repair')}`,
    unlock: 'borg break-lock',
    identify: () =>
      list('--last=1').then(
        ({ repository }) => repository.id,
        async (error: unknown) => {
          if (!(error instanceof ToolFailure)) throw error;
          await refuseBorg2();
          if (failedWith(error, NO_REPOSITORY)) return undefined;
          throw error;
        },
      ),
    create: async () => void (await run(['init', '--encryption=repokey'])),
    async keyToKeep() {
      if (/^(none|authenticated)/.test(encryption))
        throw new WorkFailure(
          'the repository is not encrypted, so anybody could read the backup; give the job a new place, where Lull makes one that is',
          NOT_ENCRYPTED,
          'fatal',
        );
      if (!encryption.startsWith('keyfile')) return undefined;
      const { text } = await run(['key', 'export', '--paper'], { answers: true });
      return text.slice(text.indexOf('BORG PAPER KEY')).trim();
    },
    snapshots: async () => (await list('--format={hostname}{comment}')).archives.map(snapshotOf).sort(byTime),
    async backUp({ folders, rules, inCloud, label, scratch, ...order }) {
      const { series, run: mark, ...rest } = label;
      const name = `lull-${series}-${new Date(Date.now()).toISOString()}-${mark}`;
      const comment = JSON.stringify({ folders: folders.filter((one) => one !== label.databases), ...rest });
      const patterns = path.join(scratch, 'patterns');
      const all = [...rules, ...inCloud.map((folder) => ({ folder, glob: [] }))];
      // For borg the first rule that matches decides.
      await fs.promises.writeFile(patterns, all.toReversed().map(patternOf).join('\n'));
      const { text, warning, complaints } = await run(
        [
          ...[
            'create',
            '--json',
            '--progress',
            `--comment=${plainForBorg(comment)}`,
            `--patterns-from=${patterns}`,
          ],
          ...rateOption('--upload-ratelimit', order.bytesPerSecond),
          ...order.args,
          archive({ id: name }),
          // It passes over a folder that it has saved already, so one inside another goes first.
          ...folders.toSorted((one, other) => other.length - one.length),
        ],
        { answers: true, mayWarn: true },
      );
      const { id, stats } = (JSON.parse(text) as { archive: { id: string; stats: Record<string, number> } })
        .archive;
      const { nfiles: files = 0, original_size: bytes = 0, deduplicated_size: addedBytes = 0 } = stats;
      const faults = complaints.flatMap((line) => FAULT.exec(line)?.[1] ?? []);
      const isExplained = faults.length > 0 || complaints.some((line) => CHANGED.test(line));
      const snapshot = snapshotOf({ name, id, start: '', hostname: os.hostname(), comment });
      return { snapshot, files, bytes, addedBytes, faults, warning: isExplained ? undefined : warning };
    },
    mark: async (snapshot, doubt) =>
      void (await run(['rename', archive(snapshot), `${snapshot.id}-${doubt}`])),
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
    async extract(snapshot, paths, cwd, { except = [] } = {}) {
      const options = ['--sparse', ...(context.system === 'macos' ? MAC_OPTIONS : [])];
      const words = [
        'extract',
        ...options,
        ...except.map((file) => `--exclude=${literal(file)}`),
        archive(snapshot),
        ...paths.map(literal),
      ];
      const { warning, complaints } = await run(words, { cwd, mayWarn: true });
      const trouble = complaints.length ? complaints.find((line) => !ATTRIBUTE_LOST.test(line)) : warning;
      if (trouble)
        throw new ToolFailure(
          `borg extract: ${trouble}`,
          plainFailure('borg extract failed'),
          undefined,
          complaints.join('\n'),
        );
    },
  };
}
