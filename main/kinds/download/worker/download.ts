import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { isObject } from '../../../base/data.js';
import { codeOf, messageOf } from '../../../base/errors.js';
import { loggedUnlessMissing } from '../../../base/own-log.js';
import { resolveUserPath } from '../../../base/paths.js';
import { describeSize } from '../../../base/units.js';
import type { DownloadSpec } from '../definition.js';
import type { Outcome, Task } from '../../../engine/index.js';
import { type Client, networkWorker } from '../../../workers/network/client.js';
import type { Head } from '../../../workers/network/exchange.js';
import { Failure } from '../../../workers/network/failure.js';
import { PartialFile } from './partial-file.js';
import { isPackedName } from './published.js';
import { validatorsOf } from '../../../workers/network/reply.js';
import { Fetcher } from './resume.js';
import { fingerprint } from '../../../workers/network/text.js';
import { keepAside } from './keep-aside.js';

/** What is remembered of a finished download, so that the next run can ask whether it has changed. `wrote` tells its file from any other, also at a new address. */
type Finished = { stamp: string; conditions: Record<string, string>; wrote: string };

async function fetchChecked(
  { sha256 }: DownloadSpec,
  fetcher: Fetcher,
  partial: PartialFile,
  conditions: Finished['conditions'],
): Promise<Head> {
  let likeliest: string | undefined;
  for (let isFirst = true; ; isFirst = false) {
    const reply = await fetcher.fetch(isFirst ? conditions : {});
    const actual = sha256 && reply.status !== 304 ? await partial.sha256() : sha256;
    if (actual === sha256) return reply;
    await partial.restart();
    // The pieces may be of two versions, which is no fault of the file.
    if (isFirst && fetcher.resumed) continue;
    likeliest ??= actual;
    if (!fetcher.isLabelled || fetcher.readsOtherWay)
      throw new Failure(`the file's SHA-256 is ${likeliest}, not ${sha256}`);
    fetcher.readsOtherWay = true;
  }
}

async function download(spec: DownloadSpec, file: string, task: Task, client: Client): Promise<Outcome> {
  // A link stays a link, and the file that it leads to is replaced.
  const target = await fs.realpath(file).catch(loggedUnlessMissing('finding the target of a download', file));
  const existing = await fs.stat(target).catch(loggedUnlessMissing('finding the target of a download'));
  if (existing ? !existing.isFile() : /[\\/]$/.test(spec.to))
    throw new Failure(
      `"to" must name a file, and ${file} is ${existing?.isDirectory() === false ? 'a device' : 'a folder'}`,
    );

  const { written, paths } = client.context;
  const source = fingerprint(written.download?.url, spec.sha256, target);
  const stampOf = ({ size, mtimeMs }: Stats) => fingerprint(source, size, mtimeMs);
  const recalled = task.recall();
  const isIntact = existing && isObject(recalled) && recalled.stamp === stampOf(existing);
  const wrote = isObject(recalled) && typeof recalled.wrote === 'string' ? recalled.wrote : undefined;
  // A memory without `wrote` is from a release that may have unpacked the file.
  const mayStand = isIntact && task.cause !== 'manual' && (wrote !== undefined || !isPackedName(target));
  const conditions = mayStand ? (recalled as Finished).conditions : {};
  const markOf = ({ size, mtimeMs }: Stats) => fingerprint(target, size, mtimeMs);
  const own = isIntact ? markOf(existing) : wrote;

  const name = path.basename(target);
  const owner = fingerprint(paths.home, task.jobId, task.step, name).slice(0, 8);
  const partialName = `${[...name].slice(0, 50).join('')}.${owner}.part`;
  const partial = await PartialFile.open(
    path.join(path.dirname(target), partialName),
    source,
    task,
    own ? { wrote: own } : {},
  );
  const fetcher = new Fetcher(spec, task, client, partial);
  try {
    const reply = await fetchChecked(spec, fetcher, partial, conditions);
    const changed = reply.status !== 304;
    const kept = changed
      ? await keepAside(target, partial, (facts) => markOf(facts) === own, task.signal)
      : undefined;
    const aside = kept ? `; the file that was there is now ${path.basename(kept)}` : '';
    if (changed) await partial.publish(target, existing?.mode);
    else await partial.close({ keep: false });
    const stat = await fs.stat(target);
    return {
      result: 'succeeded',
      message: changed ? `Saved ${name} (${describeSize(stat.size)})${aside}` : `${name} is up to date`,
      output: { file, bytes: stat.size, changed },
      memory: {
        stamp: stampOf(stat),
        wrote: markOf(stat),
        conditions: changed ? validatorsOf(reply.headers) : conditions,
      } satisfies Finished,
    };
  } catch (error) {
    const givenUp = task.signal.reason === 'cancelled' || task.signal.reason === 'replaced';
    await partial.close({ keep: fetcher.canResume && !givenUp });
    throw error;
  }
}

export const runDownload = networkWorker('download', (spec, task, client) => {
  const file = resolveUserPath(spec.to, task.work.cwd);
  return download(spec, file, task, client).catch((error: unknown) => {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    const isFull = codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT';
    throw new Failure(`cannot write ${file}: ${isFull ? 'the disk is full' : messageOf(error)}`);
  });
});
