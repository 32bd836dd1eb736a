import { SECOND } from '../../../base/units.js';
import { type Head, declaredLength, isCompressed } from '../../../workers/network/exchange.js';
import type { Version } from './partial-file.js';

/* What a reply's head says of which bytes it holds, and of which version of the file. */

export interface Range {
  start: number;
  /** One past the last byte. */
  end: number;
  total: number | null;
}

export function rangeOf({ headers }: Head): Range | undefined {
  const [, start, last, total] =
    /^bytes[ =](\d+)-(\d+)\/(\d+|\*)$/i.exec(headers.get('content-range') ?? '') ?? [];
  if (!start) return undefined;
  return { start: Number(start), end: Number(last) + 1, total: total === '*' ? null : Number(total) };
}

/** Whether a reply says that it is only a piece, whatever its status. */
export function isPiece(reply: Head): boolean {
  const range = rangeOf(reply);
  return range !== undefined && (range.start > 0 || range.end < (range.total ?? range.end));
}

/** What may go in `If-Range`: a strong ETag; or, where there is no ETag, a date whose second was over when it was sent. */
function validatorOf({ headers }: Head): string | null {
  const etag = headers.get('etag');
  if (etag) return etag.startsWith('W/') ? null : etag;
  const modified = headers.get('last-modified');
  const sentAt = Date.parse(headers.get('date') ?? '') || Date.now();
  return sentAt - Date.parse(modified ?? '') >= SECOND ? modified : null;
}

/** Of a reply that holds the whole file. */
export function versionOf(reply: Head): Version {
  // Ranges of a compressed reply count packed bytes, and the file holds unpacked ones.
  if (isCompressed(reply)) return { validator: null, total: null };
  return {
    validator: validatorOf(reply),
    total: rangeOf(reply)?.total ?? declaredLength(reply),
    modified: reply.headers.get('last-modified'),
  };
}

/** Some servers ignore `If-Range`. A range must repeat the ETag, and need not repeat the date. */
function isOfVersion({ headers }: Head, { validator, modified }: Version): boolean {
  const date = headers.get('last-modified');
  if (date && modified && date !== modified) return false;
  if (validator === null || validator === headers.get('etag')) return true;
  return validator.endsWith('GMT') && (date ?? validator) === validator;
}

/** The range of a reply that goes on at `size` in `version`, and whose lengths all agree. */
export function continuation(
  reply: Head,
  size: number,
  version: Version,
): (Range & { total: number }) | undefined {
  const range = rangeOf(reply);
  const total = range?.total ?? version.total;
  if (!range || total === null || !isOfVersion(reply, version)) return undefined;
  const { start, end } = range;
  // Some servers label a range 200. Others name a range and send the whole file, which only the length gives away.
  const length = declaredLength(reply) ?? (reply.status === 206 ? end - start : null);
  const fits = start === size && start < end && end <= total && length === end - start;
  return fits && total === (version.total ?? total) ? { start, end, total } : undefined;
}
