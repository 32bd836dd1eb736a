import { type Transform, pipeline } from 'node:stream';
import zlib from 'node:zlib';

/* Undoes a reply's Content-Encoding. */

type Chunks = AsyncIterable<Uint8Array>;

const MAX_ENCODINGS = 5;

/** Lenient about a missing end, as browsers are. A body that breaks off is caught by its length. */
const UNPACKERS: Partial<Record<string, (first: number) => Transform>> = {
  gzip: () => zlib.createGunzip({ finishFlush: zlib.constants.Z_SYNC_FLUSH }),
  br: () => zlib.createBrotliDecompress({ finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH }),
  // Some servers leave out zlib's wrapper.
  deflate: (first) =>
    ((first & 0x0f) === 8 ? zlib.createInflate : zlib.createInflateRaw)({
      finishFlush: zlib.constants.Z_SYNC_FLUSH,
    }),
};

/** The innermost comes first. */
export const encodingsIn = (header: string | null | undefined): string[] =>
  header
    ?.toLowerCase()
    .replaceAll('x-gzip', 'gzip')
    .split(/\s*,\s*/) ?? [];

export const canUnpack = (encodings: string[]): boolean =>
  encodings.length <= MAX_ENCODINGS && encodings.every((name) => Object.hasOwn(UNPACKERS, name));

async function* unpacking(packed: Chunks, encoding: string): AsyncGenerator<Uint8Array> {
  const chunks = packed[Symbol.asyncIterator]();
  const first = await chunks.next();
  const unpacker = !first.done && UNPACKERS[encoding]?.(first.value[0] ?? 0);
  if (!unpacker) return;
  unpacker.write(first.value);
  yield* pipeline({ [Symbol.asyncIterator]: () => chunks }, unpacker, () => undefined);
}

export const unpack = (body: Chunks, encodings: string[]): Chunks => encodings.reduceRight(unpacking, body);
