import { setTimeout as delay } from 'node:timers/promises';
import { describeSize, parseSize } from '../../../base/units.js';
import type { DownloadSpec } from '../definition.js';
import type { Task } from '../../../engine/index.js';
import type { Client } from '../../../workers/network/client.js';
import { type Head, type Reply, isCompressed } from '../../../workers/network/exchange.js';
import { Failure } from '../../../workers/network/failure.js';
import { pacer } from '../../../workers/network/pace.js';
import type { PartialFile } from './partial-file.js';
import { transferProgress } from '../../../workers/network/progress.js';
import { asPublished, compressionsOf, unlabelled } from './published.js';
import { continuation, isPiece, versionOf } from './ranges.js';
import { isSuccess, statusFailure, tooLarge } from '../../../workers/network/reply.js';

/** Downloads ask for no compression. A server that packs one anyway must not fill the disk with a bomb. */
const MAX_UNPACKED = 250_000_000;
const MAX_RECONNECTS = 20;
const RECONNECT_MS = 500;

/** Brings the server's file into a partial file, going on from what that holds wherever it safely can. */
export class Fetcher {
  /** Whether the file holds bytes from more than one reply. */
  resumed = false;
  /** Whether the reply was labelled as compressed, which can be read in two ways. */
  isLabelled = false;
  /** Takes that label in the way that seems less likely. */
  readsOtherWay = false;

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

  private open(asks: Record<string, string>): Promise<Reply> {
    return this.client.open({ headers: { 'accept-encoding': 'identity', ...asks }, raw: true });
  }

  private async fetchRest(conditions: Record<string, string>): Promise<Head> {
    return (this.canResume ? await this.resume() : undefined) ?? (await this.fetchWhole(conditions));
  }

  /** Undefined unless the server goes on just where the file ends. No other answer to a range is sure to be the whole file. */
  private async resume(): Promise<Head | undefined> {
    const { partial, client } = this;
    for (let { version } = partial; version; { version } = partial) {
      const { size } = partial;
      const asks = { range: `bytes=${size}-`, ...(version.validator && { 'if-range': version.validator }) };
      const sent = await this.open(asks);
      const reply = unlabelled(sent);
      try {
        if (!isSuccess(reply.status) && reply.status !== 416) throw statusFailure(reply);
        const range = continuation(reply, size, version);
        if (!range || reply.status === 416 || compressionsOf(sent).join() !== (version.label ?? '')) break;
        client.line.note(`Resuming at ${describeSize(size)}`);
        partial.version = { ...version, total: range.total };
        this.resumed = true;
        await this.receive(reply, range.end);
        // A server may give a long range in parts.
        if (partial.size === range.total) return reply;
      } finally {
        reply.close();
      }
    }
    return undefined;
  }

  private async fetchWhole(conditions: Record<string, string>): Promise<Head> {
    const { partial, client } = this;
    const reply = await this.open(conditions);
    try {
      if (reply.status === 304 && Object.keys(conditions).length) return reply;
      if (reply.status !== 200 && reply.status !== 203) throw statusFailure(reply);
      if (isPiece(reply)) throw new Failure(`${reply.url.host} sent only a part of the file, unasked`, true);
      if (partial.size)
        client.line.note('Starting over: the file has changed, or the server cannot resume it');
      this.resumed = false;
      const label = compressionsOf(reply).join() || undefined;
      this.isLabelled = label !== undefined;
      const file = await asPublished(reply, [this.spec.to, client.url.pathname], this.readsOtherWay);
      const version = { ...versionOf(file), label };
      await partial.restart(version);
      await this.receive(file, version.total);
      return reply;
    } finally {
      reply.close();
    }
  }

  /** `end` is the size that the file must have after it, where the server has said. */
  private async receive(reply: Reply, end: number | null): Promise<void> {
    const { partial, spec } = this;
    const total = partial.version?.total ?? null;
    const usualLimit = isCompressed(reply) ? MAX_UNPACKED : Infinity;
    const limit = spec.maxSize ? parseSize(spec.maxSize) : usualLimit;
    const overLimit = () => tooLarge(reply, limit, '; "maxSize" sets this limit');
    if (total !== null && total > limit) throw overLimit();
    const report = transferProgress(this.task, total);
    const pace = pacer(spec.limit, this.task.signal);
    for await (const chunk of reply.body) {
      if (partial.size + chunk.length > limit) {
        await partial.restart();
        throw overLimit();
      }
      if (partial.size + chunk.length > (end ?? Infinity)) {
        // What came before it is then not what it was said to be either.
        await partial.restart();
        throw new Failure(`${reply.url.host} sent more than it announced`, true);
      }
      await partial.append(chunk);
      report(partial.size);
      await pace(chunk.length);
    }
    if (partial.size < (end ?? 0)) throw new Failure(`${reply.url.host} sent less than it announced`, true);
  }
}
