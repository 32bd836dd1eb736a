import { parseSize } from '../../base/units.js';
import { type RequestSpec, addressInput, requestKeys, urlAlone } from './request.js';
import { SHORT_WORK, type Work } from './work.js';

export interface WatchSpec extends RequestSpec {
  /** A path to the items of a JSON reply, or a CSS selector for those of a page. */
  select?: string;
  /** The field of a JSON item, or the attribute of a page's, that tells it from the others. */
  id?: string;
  maxSize?: string;
}

export const watchWork: Work<WatchSpec> = {
  word: 'Watch',
  icon: 'M3 3a10 10 0 0 1 10 10M3 7.5A5.5 5.5 0 0 1 8.5 13M3.75 12.25h.01',
  blank: { url: '' },
  common: true,
  isRequest: true,
  bringsNews: true,
  timeoutMs: SHORT_WORK,
  schema: (f) =>
    f.either([
      f.section({
        ...requestKeys(f),
        select: f.text.optional(),
        id: f.text.optional(),
        maxSize: f.checked(parseSize).optional(),
      }),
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
      key: 'id',
      flag: { usage: '--id-field <field>', help: 'the field that identifies a JSON item' },
      control: { type: 'text', label: 'Identified by', look: 'short', placeholder: 'id' },
    },
  ],
  facts: ({ url }) => [{ name: 'Address', text: url, look: 'link' }],
};
