import zlib from 'node:zlib';
import { type Head, type Reply, isCompression } from '../../../workers/network/exchange.js';
import { Failure, connectionFailure } from '../../../workers/network/failure.js';
import { canUnpack, encodingsIn, unpack } from '../../../workers/network/unpack.js';

/*
 * A download asks for no compression, and may still be labelled with one. Either the server has packed a plain file on
 * the way, or the label only describes the file, as in a .tar.gz. What is saved is the file as it was published.
 */

/** The names and types of files that are packed in themselves. */
const PACKED_FILES: Partial<Record<string, RegExp>> = {
  gzip: /\.(gz|gzip|tgz|svgz)$|^application\/(x-)?(gzip|gunzip|tgz|gtar-compressed|compressed-tar)\b/i,
  br: /\.br$/i,
  zstd: /\.t?zst$|^application\/zstd\b/i,
};
/** Enough to get past a gzip header and the first block's tables. */
const PEEK_BYTES = 4096;

export const isPackedName = (name: string): boolean =>
  Object.values(PACKED_FILES).some((pattern) => pattern?.test(name));

export const compressionsOf = ({ headers }: Head): string[] =>
  encodingsIn(headers.get('content-encoding')).filter(isCompression);

function isPackedFile({ url, headers }: Head, encoding: string, names: string[]): boolean {
  const offered = /filename\*?="?([^";]+)/i.exec(headers.get('content-disposition') ?? '')?.[1];
  return [...names, url.pathname, offered, headers.get('content-type')].some(
    (name) => name && PACKED_FILES[encoding]?.test(name.trim()),
  );
}

/** The beginning of a body, and the whole of it to read afterwards. */
async function peek(body: Reply['body']): Promise<[start: Buffer, whole: Reply['body']]> {
  const chunks = body[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < PEEK_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return [start.subarray(0, PEEK_BYTES), whole()];
}

/** A server that packs all it sends packs a .tar.gz once more. */
function isGzipTwice(start: Buffer): boolean {
  try {
    const inner = zlib.gunzipSync(start, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
    return inner[0] === 0x1f && inner[1] === 0x8b;
  } catch {
    return false;
  }
}

async function* unpacked({ url, body }: Reply, encodings: string[]): AsyncGenerator<Uint8Array> {
  if (!canUnpack(encodings))
    throw new Failure(
      `${url.host} has compressed the file with ${encodings.join(', ')}, which Lull cannot undo`,
    );
  try {
    yield* unpack(body, encodings);
  } catch (error) {
    throw error instanceof Failure ? error : connectionFailure(error, url.host);
  }
}

/** The reply without its label, so that its lengths and ranges count as those of the file. */
export function unlabelled(reply: Reply): Reply {
  const headers = new Headers(reply.headers);
  headers.delete('content-encoding');
  return { ...reply, headers };
}

/**
 * From a reply as it was sent to one whose body is the file. It is still labelled if that takes unpacking. `names` are
 * what else the file is called, and `otherWay` takes the reading that seems less likely.
 */
export async function asPublished(sent: Reply, names: string[], otherWay: boolean): Promise<Reply> {
  const [innermost, ...outer] = compressionsOf(sent);
  if (!innermost) return sent;
  const [start, body] = await peek(outer.length ? unpacked(sent, outer) : sent.body);
  const reply = { ...sent, body };
  const seemsOwn = isPackedFile(sent, innermost, names) && !(innermost === 'gzip' && isGzipTwice(start));
  if (seemsOwn === otherWay) return { ...reply, body: unpacked(reply, [innermost]) };
  return outer.length ? reply : unlabelled(reply);
}
