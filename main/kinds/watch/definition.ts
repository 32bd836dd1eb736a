import { badInput, messageOf } from '../../base/errors.js';
import { parseSize } from '../../base/units.js';
import type { Fields, Schema } from '../../catalog/definition.js';
import type { Problem } from '../../catalog/problems.js';
import {
  type RequestSpec,
  addressInput,
  maxSizeInput,
  requestKeys,
  urlAlone,
} from '../../catalog/request.js';
import { type Kind, SHORT_WORK } from '../kind.js';

/** With none of `next`, `cursor` and `param`, pages are found by `Link` headers and `rel=next`. */
export interface Paging {
  /** The path to the next page's URL. */
  next?: string;
  /** The path to a cursor, which goes in `param`. */
  cursor?: string;
  /** A parameter of the query. Without `cursor` it counts pages. */
  param?: string;
  max?: number;
}

function pagingSchema(f: Fields): Schema<Paging | undefined> {
  const keys = f
    .section({
      next: f.text.optional(),
      cursor: f.text.optional(),
      param: f.text.optional(),
      max: f.wholeNumber(1, 10_000).optional(),
    })
    .refine(({ cursor, param }) => !cursor || param, '"cursor" needs "param", the parameter that takes it')
    .refine(({ next, param }) => !next || !param, '"next" cannot go with "param" or "cursor"');
  return f.switchable<Paging>({}, keys);
}

const fold = 'Pages';

export const DEFAULT_MAX_SIZE = '10MB';

export interface WatchSpec extends RequestSpec {
  /** A path to the items of a JSON reply, or a CSS selector for those of a page. */
  select?: string;
  /** The field of a JSON item, or the attribute of a page's, that tells it from the others. */
  id?: string;
  maxSize?: string;
  pages?: Paging;
  /** The news is each change of the selected text, rather than new items. */
  changes?: boolean;
  /** Regular expressions for what does not count as a change. */
  ignore?: string[];
}

export function ignorePattern(pattern: string): RegExp {
  try {
    return new RegExp(pattern, 'g');
  } catch (error) {
    throw badInput(`"${pattern}" is not a regular expression: ${messageOf(error).replace(/^.*: /, '')}`);
  }
}

export const watchKind: Kind<WatchSpec> = {
  word: 'Watch',
  icon: 'M3 3a10 10 0 0 1 10 10M3 7.5A5.5 5.5 0 0 1 8.5 13M3.75 12.25h.01',
  blank: { url: '' },
  common: true,
  isRequest: true,
  bringsNews: true,
  timeoutMs: SHORT_WORK,
  schema: (f) =>
    f.either([
      f
        .section({
          ...requestKeys(f),
          pages: pagingSchema(f),
          select: f.text.optional(),
          id: f.text.optional(),
          maxSize: f.checked(parseSize).optional(),
          changes: f.flag.optional(),
          ignore: f.listOf(f.checked(ignorePattern)).optional(),
        })
        .refine(({ changes, ignore }) => changes || !ignore?.length, '"ignore" needs "changes: true"')
        .refine(
          ({ changes, id, pages }) => !changes || (!id && !pages),
          '"changes" looks at one text, and cannot go with "id" or "pages"',
        ),
      urlAlone(f),
    ]),
  inputs: [
    addressInput(
      '--watch <url>',
      'announce what is new in a feed, API or page',
      'A feed, a JSON API or a page. Lull announces what is new there.',
    ),
    {
      key: 'select',
      flag: { usage: '--select <selector>', help: 'a CSS selector, or a path to JSON items' },
      control: {
        type: 'text',
        label: 'Items',
        look: 'code',
        hint: 'Not for a feed. In JSON the path to the list; in a page a CSS selector.',
      },
    },
    {
      key: 'changes',
      flag: { usage: '--changes', help: 'announce each change of the selected text, with a diff' },
      control: {
        type: 'check',
        label: 'Changes',
        on: true,
        words: 'Announce each change of the text, not new items',
      },
    },
    {
      key: 'ignore',
      fold: 'What is no change',
      flag: {
        usage: '--ignore <pattern>',
        help: 'with --changes: a regular expression for clocks and counters',
        takes: 'list',
      },
      control: {
        type: 'list',
        label: 'Ignore',
        noun: 'pattern',
        placeholder: '\\d+ views',
        hint: 'Regular expressions, for clocks and counters.',
      },
    },
    {
      key: 'id',
      flag: { usage: '--id-field <field>', help: 'the field that identifies a JSON item' },
      control: { type: 'text', label: 'Identified by', look: 'short', placeholder: 'id' },
    },
    {
      key: 'pages',
      fold,
      flag: { usage: '--pages', help: 'follow Link headers and rel=next, back to a known item' },
      control: { type: 'check', label: 'Pages', on: {}, words: 'Read on until a known item' },
    },
    {
      key: 'pages.next',
      fold,
      flag: { usage: '--pages-next <path>', help: "the path to the next page's URL" },
      control: {
        type: 'text',
        label: 'Next address at',
        look: 'code',
        hint: 'A path in the JSON. Not needed with Link headers or rel=next.',
      },
    },
    {
      key: 'pages.cursor',
      fold,
      flag: { usage: '--pages-cursor <path>', help: 'the path to a cursor' },
      control: { type: 'text', label: 'Cursor at', look: 'code' },
    },
    {
      key: 'pages.param',
      fold,
      flag: { usage: '--pages-param <name>', help: 'the parameter for the cursor, or for the page number' },
      control: {
        type: 'text',
        label: 'Parameter',
        look: 'short',
        hint: 'For the cursor; without one, for the number of the page.',
      },
    },
    {
      key: 'pages.max',
      fold,
      flag: { usage: '--pages-max <count>', help: 'read at most this many pages' },
      control: { type: 'text', label: 'Pages at most', look: 'short', placeholder: '100' },
    },
    { ...maxSizeInput(DEFAULT_MAX_SIZE), fold },
  ],
  facts: ({ url, changes, select }) => [
    { name: 'Address', text: url, look: 'link' },
    ...(changes ? [{ name: 'Announces', text: `Each change of ${select ?? 'the text'}` }] : []),
  ],
};

/** A watcher that sees nothing would never have news. */
export const nothingSelected = (select?: string): Problem => ({
  code: 'nothing-selected',
  summary: 'there is nothing to watch in what it reads',
  detail: select === undefined ? null : `"${select}" matches nothing; the page may have changed`,
  remedy: 'edit',
});
