import { setTimeout as delay } from 'node:timers/promises';
import { describeSize, parseSize } from '../../base/units.js';
import type { DownloadSpec } from '../../catalog/work/download.js';
import type { Task } from '../../engine/ports.js';
import type { Client } from './client.js';
import { type Head, type Reply, declaredLength, isCompressed } from './exchange.js';
import { Failure } from './failure.js';
import { pacer } from './pace.js';
import type { PartialFile, Version } from './partial-file.js';
import { transferProgress } from './progress.js';
import { statusFailure, tooLarge } from './reply.js';

/** Downloads ask for no compression. A server that packs one anyway must not fill the disk with a bomb. */
const MAX_UNPACKED = 250_000_000;
const MAX_RECONNECTS = 20;
const RECONNECT_MS = 500;

function versionOf(reply: Head): Version {
  // Ranges of a compressed reply count packed bytes, and the file holds unpacked ones.
  if (isCompressed(reply)) return { validator: null, total: null };
  const etag = reply.headers.get('etag');
  const validator = etag && !etag.startsWith('W/') ? etag : reply.headers.get('last-modified');
  return { validator, total: declaredLength(reply) };
}

/** The size of the whole file, if `reply` goes on just where `partial` ends. Some servers ignore `If-Range`. */
function totalIfContinuing(reply: Head, { size, version }: PartialFile): number | undefined {
  const [, start, total] = /^bytes (\d+)-\d+\/(\d+)$/i.exec(reply.headers.get('content-range') ?? '') ?? [];
  const { validator } = versionOf(reply);
  const isSame =
    (validator ?? version?.validator) === version?.validator &&
    (version?.total ?? Number(total)) === Number(total);
  return reply.status === 206 && Number(start) === size && isSame && !isCompressed(reply)
    ? Number(total)
    : undefined;
}

/** Brings the server's file into a partial file, going on from what that holds wherever it safely can. */
export class Fetcher {
  /** Whether the file holds bytes from more than one reply. */
  resumed = false;

  constructor(
    private readonly spec: DownloadSpec,
    private readonly task: Task,
    private readonly client: Client,
    private readonly partial: PartialFile,
  ) {}

  /** Without a validator, only a checksum can tell that the pieces belong together. */
  get canResume(): boolean {
    const { size, version } = this.partial;
    return size > 0 && Boolean(version?.validator ?? (version?.total && this.spec.sha256));
  }

  /** Gives the last reply: a 304 where `conditions` hold. A connection that drops after some progress is made again. */
  async fetch(conditions: Record<string, string>): Promise<Head> {
    for (let reconnects = 0; ; reconnects++) {
      const before = this.partial.size;
      try {
        return await this.fetchRest(conditions);
      } catch (error) {
        const worthIt = this.canResume && this.partial.size > before && reconnects < MAX_RECONNECTS;
        const dropped = error instanceof Failure && error.passing && error.retryAfterMs === undefined;
        if (!worthIt || !dropped) throw error;
        this.client.line.note(error.message);
        await delay(RECONNECT_MS, undefined, { signal: this.task.signal });
      }
    }
  }

  private async fetchRest(conditions: Record<string, string>): Promise<Head> {
    const { partial, client } = this;
    for (let resuming = this.canResume; ;) {
      const { size, version } = partial;
      const range = { range: `bytes=${size}-`, ...(version?.validator && { 'if-range': version.validator }) };
      const reply = await client.open({
        headers: { 'accept-encoding': 'identity', ...(resuming ? range : conditions) },
      });
      try {
        const total = resuming ? totalIfContinuing(reply, partial) : undefined;
        if (total !== undefined) {
          client.line.note(`Resuming at ${describeSize(size)}`);
          partial.version = { validator: version?.validator ?? null, total };
          this.resumed = true;
        } else if (resuming && (reply.status === 206 || reply.status === 416)) {
          resuming = false;
          continue;
        } else if (reply.status === 200 || reply.status === 203) {
          if (size) client.line.note('Starting over: the file has changed, or the server cannot resume it');
          this.resumed = false;
          await partial.restart(versionOf(reply));
        } else if (reply.status === 304 && !resuming && Object.keys(conditions).length) return reply;
        else throw statusFailure(reply);

        await this.receive(reply);
        if (partial.size === (partial.version?.total ?? partial.size)) return reply;
        // A server may give a long range in parts.
        if (total === undefined || partial.size === size || partial.size > total)
          throw new Failure(`${reply.url.host} sent another amount than it announced`, true);
      } finally {
        reply.close();
      }
    }
  }

  private async receive(reply: Reply): Promise<void> {
    const { partial, spec } = this;
    const total = partial.version?.total ?? null;
    const limit = spec.maxSize ? parseSize(spec.maxSize) : isCompressed(reply) ? MAX_UNPACKED : Infinity;
    const overLimit = () => tooLarge(reply, limit, '; "maxSize" sets this limit');
    if (total !== null && total > limit) throw overLimit();
    const report = transferProgress(this.task, total);
    const pace = pacer(spec.limit, this.task.signal);
    for await (const chunk of reply.body) {
      if (partial.size + chunk.length > limit) {
        await partial.restart();
        throw overLimit();
      }
      await partial.append(chunk);
      report(partial.size);
      await pace(chunk.length);
    }
  }
}
