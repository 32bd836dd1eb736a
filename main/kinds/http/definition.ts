import type { Json } from '../../base/data.js';
import {
  EXPECT_INPUT,
  type RequestSpec,
  addressInput,
  requestKeys,
  statuses,
  urlAlone,
} from '../../catalog/request.js';
import { type Kind, SHORT_WORK } from '../kind.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const;

export interface HttpSpec extends RequestSpec {
  method?: (typeof METHODS)[number];
  query?: Record<string, string>;
  json?: Json;
  form?: Record<string, string>;
  body?: string;
  /** Statuses that count as success; any 2xx by default. */
  expect?: number[];
}

const fold = 'Query and body';

export const httpKind: Kind<HttpSpec> = {
  word: 'Request',
  icon: 'M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 1 0 0-12.5M2 8h12M8 2c-3.25 3.5-3.25 8.5 0 12c3.25-3.5 3.25-8.5 0-12',
  blank: { url: '' },
  isRequest: true,
  runsInOwner: true,
  timeoutMs: SHORT_WORK,
  schema: (f) =>
    f.either([
      f
        .section({
          ...requestKeys(f),
          method: f.keyword(METHODS).optional(),
          query: f.textMap.optional(),
          json: f.data.optional(),
          form: f.textMap.optional(),
          body: f.anyText.optional(),
          expect: statuses(f).optional(),
        })
        .superRefine((spec, context) => {
          const complain = (key: string, message: string) =>
            context.addIssue({ code: 'custom', path: [key], message });
          const [first, second] = (['json', 'form', 'body'] as const).filter(
            (key) => spec[key] !== undefined,
          );
          if (second) complain(second, `cannot go with "${first}": a request has one body`);
          else if (first && (spec.method === 'GET' || spec.method === 'HEAD'))
            complain(first, `cannot go with ${spec.method}, which has no body`);
        }),
      urlAlone(f),
    ]),
  inputs: [
    addressInput('--http <url>', 'send a request'),
    {
      key: 'method',
      control: {
        type: 'choice',
        label: 'Method',
        options: [['', 'Automatic'], ...METHODS.map((method) => [method, method] as const)],
      },
    },
    {
      key: 'query',
      fold,
      flag: { usage: '--query <name=value>', help: 'a query parameter', takes: 'map' },
      control: { type: 'map', label: 'Query', noun: 'parameter' },
    },
    {
      key: 'json',
      fold,
      flag: { usage: '--json-body <json>', help: 'a JSON body', takes: 'json' },
      control: { type: 'json', label: 'JSON body' },
    },
    { key: 'form', fold, control: { type: 'map', label: 'Form body', noun: 'field' } },
    {
      key: 'body',
      fold,
      flag: { usage: '--body <text>', help: 'a text body' },
      control: { type: 'text', label: 'Text body', look: 'lines' },
    },
    {
      ...EXPECT_INPUT,
      fold,
      flag: { usage: '--expect <status>', help: 'a status that counts as success', takes: 'list' },
    },
  ],
  facts: ({ url }) => [{ name: 'Address', text: url }],
};
