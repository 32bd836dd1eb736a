import {
  EXPECT_INPUT,
  LIMIT_INPUT,
  type RequestSpec,
  addressInput,
  bytesPerSecond,
  requestKeys,
  statuses,
} from '../../catalog/request.js';
import type { Kind } from '../kind.js';

export interface UploadSpec extends RequestSpec {
  file: string;
  /** POST sends a multipart form; PUT sends the file as the body. */
  method?: 'POST' | 'PUT';
  /** With tus, an upload that is cut off goes on where it was. `form` is then its metadata. */
  protocol?: 'tus';
  field?: string;
  form?: Record<string, string>;
  expect?: number[];
  /** Bytes a second, like `1MB/s`. */
  limit?: string;
}

export const uploadKind: Kind<UploadSpec> = {
  word: 'Upload',
  icon: 'M8 10.5v-8M4.75 5.5L8 2.25L11.25 5.5M3 13.5h10',
  blank: { url: '', file: '' },
  isRequest: true,
  schema: (f) =>
    f
      .section({
        ...requestKeys(f),
        limit: f.checked(bytesPerSecond).optional(),
        file: f.text,
        method: f.keyword(['POST', 'PUT']).optional(),
        protocol: f.keyword(['tus']).optional(),
        field: f.text.optional(),
        form: f.textMap.optional(),
        expect: statuses(f).optional(),
      })
      .superRefine((spec, context) => {
        for (const key of ['method', 'field', 'expect'] as const) {
          if (spec.protocol && spec[key] !== undefined)
            context.addIssue({ code: 'custom', path: [key], message: 'cannot go with tus' });
        }
        for (const key of ['field', 'form'] as const) {
          if (spec.method === 'PUT' && spec[key] !== undefined)
            context.addIssue({
              code: 'custom',
              path: [key],
              message: 'goes with POST; PUT sends the file alone',
            });
        }
      }),
  inputs: [
    addressInput('--upload <url>', 'upload a file'),
    {
      key: 'file',
      flag: { usage: '--file <file>', help: 'the file to upload' },
      control: { type: 'text', label: 'File', look: 'code', pick: 'file', required: true },
    },
    {
      key: 'method',
      control: {
        type: 'choice',
        label: 'Send as',
        options: [
          ['', 'A multipart form (POST)'],
          ['PUT', 'The request body (PUT)'],
        ],
      },
    },
    {
      key: 'field',
      fold: 'Form',
      control: { type: 'text', label: 'File field', look: 'short', placeholder: 'file' },
    },
    { key: 'form', fold: 'Form', control: { type: 'map', label: 'Other fields', noun: 'field' } },
    {
      key: 'protocol',
      flag: { usage: '--protocol <tus>', help: 'resume the upload, with a server that speaks tus' },
      control: { type: 'check', label: 'Resuming', on: 'tus', words: 'The server speaks tus' },
    },
    LIMIT_INPUT,
    EXPECT_INPUT,
  ],
  facts: ({ url, file }) => [
    { name: 'Address', text: url },
    { name: 'File', text: file },
  ],
  anchor: (spec, anchor) => ({ ...spec, file: anchor(spec.file) }),
};
