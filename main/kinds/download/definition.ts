import { type Json, isObject } from '../../base/data.js';
import { parseSize } from '../../base/units.js';
import {
  LIMIT_INPUT,
  type RequestSpec,
  addressInput,
  bytesPerSecond,
  maxSizeInput,
  requestKeys,
} from '../../catalog/request.js';
import type { Kind } from '../kind.js';

export interface DownloadSpec extends RequestSpec {
  to: string;
  sha256?: string;
  maxSize?: string;
  /** Bytes a second, like `1MB/s`. */
  limit?: string;
}

/** The unfinished file that a download's memory names. The job may have been a script before, so the name is checked. */
export const partFileIn = (memory: Json | undefined): string | undefined =>
  isObject(memory) &&
  'synced' in memory &&
  typeof memory.partFile === 'string' &&
  /\.[0-9a-f]{8}\.part$/.test(memory.partFile)
    ? memory.partFile
    : undefined;

export const downloadKind: Kind<DownloadSpec> = {
  word: 'Download',
  icon: 'M8 2v8M4.75 7L8 10.25L11.25 7M3 13.5h10',
  blank: { url: '', to: '' },
  isRequest: true,
  schema: (f) =>
    f.section({
      ...requestKeys(f),
      limit: f.checked(bytesPerSecond).optional(),
      to: f.text,
      sha256: f.text
        .transform((value) => value.trim().toLowerCase())
        .refine((value) => /^[0-9a-f]{64}$/.test(value), 'must be 64 hexadecimal digits')
        .optional(),
      maxSize: f.checked(parseSize).optional(),
    }),
  inputs: [
    addressInput('--download <url>', 'download a file'),
    {
      key: 'to',
      flag: { usage: '--to <file>', help: 'where the download goes' },
      control: { type: 'text', label: 'Save as', look: 'code', pick: 'new-file', required: true },
    },
    {
      key: 'sha256',
      flag: { usage: '--sha256 <hash>', help: "the download's checksum" },
      control: {
        type: 'text',
        label: 'SHA-256',
        look: 'code',
        hint: 'Optional. A file that does not match is not kept.',
      },
    },
    LIMIT_INPUT,
    maxSizeInput('Any'),
  ],
  facts: ({ url, to }) => [
    { name: 'Address', text: url },
    { name: 'File', text: to },
  ],
  partFile: partFileIn,
  writesTo: ({ to }) => to,
  anchor: (spec, anchor) => ({ ...spec, to: anchor(spec.to) }),
};
