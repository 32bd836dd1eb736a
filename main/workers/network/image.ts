import fs from 'node:fs/promises';
import path from 'node:path';
import { logError } from '../../base/own-log.js';
import type { Paths } from '../../base/paths.js';
import { SECOND } from '../../base/units.js';
import type { Line } from './exchange.js';
import type { NetworkParts } from './parts.js';
import { readUpTo } from './reply.js';
import { send, webUrl } from './send.js';
import { fingerprint } from './text.js';
import { nodeTransport } from './transport.js';

const MAX_BYTES = 2_000_000;
/** The notification waits for its image. */
const TIMEOUT_MS = 5 * SECOND;

/** Known by their first bytes, so that the notification daemon is handed nothing else, such as an SVG. */
const FORMATS = { png: '\x89PNG\r\n', jpg: '\xff\xd8\xff', gif: 'GIF8' };

/** A local copy of a notice's image, where there is one to be had. Housekeeping removes it after a day. */
export async function fetchImage(
  address: string,
  { paths, fetch }: Pick<NetworkParts, 'fetch'> & { paths: Pick<Paths, 'scratch'> },
): Promise<string | undefined> {
  const url = webUrl(address);
  if (!url) return undefined;
  url.username = url.password = '';
  const line: Line = {
    transport: fetch ?? nodeTransport,
    signal: AbortSignal.timeout(TIMEOUT_MS),
    responseMs: TIMEOUT_MS,
    stallMs: TIMEOUT_MS,
    countBytes: () => undefined,
    note: () => undefined,
    holdsSecret: () => false,
  };
  try {
    const request = { url, method: 'GET', headers: { accept: 'image/png, image/jpeg, image/gif' } };
    const { status, bytes } = await readUpTo(await send(request, line), MAX_BYTES);
    const start = bytes.toString('latin1', 0, 8);
    const format = Object.entries(FORMATS).find(([, mark]) => start.startsWith(mark))?.[0];
    if (status !== 200 || bytes.length > MAX_BYTES || !format) return undefined;
    const file = path.join(paths.scratch, `image-${fingerprint(address)}.${format}`);
    await fs.writeFile(file, bytes, { mode: 0o600 });
    return file;
  } catch (error) {
    logError("fetching a notification's picture", error);
    return undefined;
  }
}
