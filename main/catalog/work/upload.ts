import { type RequestSpec, addressInput, requestKeys, statuses } from './request.js';
import type { Work } from './work.js';

export interface UploadSpec extends RequestSpec {
  file: string;
  /** POST sends a multipart form; PUT sends the file as the body. */
  method?: 'POST' | 'PUT';
  field?: string;
  form?: Record<string, string>;
  expect?: number[];
}

export const uploadWork: Work<UploadSpec> = {
  word: 'Upload',
  icon: 'M8 10.5v-8M4.75 5.5L8 2.25L11.25 5.5M3 13.5h10',
  blank: { url: '', file: '' },
  isRequest: true,
  schema: (f) =>
    f
      .section({
        ...requestKeys(f),
        file: f.text,
        method: f.keyword(['POST', 'PUT']).optional(),
        field: f.text.optional(),
        form: f.textMap.optional(),
        expect: statuses(f).optional(),
      })
      .superRefine((spec, context) => {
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
  ],
  facts: ({ url, file }) => [
    { name: 'Address', text: url },
    { name: 'File', text: file },
  ],
  anchor: (spec, anchor) => ({ ...spec, file: anchor(spec.file) }),
};
