import { messageOf } from '../../base/errors.js';
import { withoutFeedScheme } from '../../catalog/request.js';
import { type Recipe, whenQuestion, wrongAnswer } from '../../recipes/recipe.js';
import { ignorePattern } from './definition.js';

function addressOf(typed = ''): URL {
  const plain = withoutFeedScheme(typed);
  const address = /^[a-z]+:\/\//i.test(plain) ? plain : `https://${plain}`;
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw wrongAnswer('address', 'write it like https://example.org/feed.xml');
  return new URL(address);
}

export const feed: Recipe = {
  title: 'Watch a feed',
  description: 'Looks at an RSS, Atom or JSON feed, and announces what is new.',
  kind: 'watch',
  questions: [
    { key: 'address', label: 'Address', type: 'text', hint: 'Like https://example.org/feed.xml' },
    whenQuestion('every hour'),
  ],
  name: ({ address }) => addressOf(address).hostname,
  entry: ({ answers }) => ({ watch: addressOf(answers.address).href, tags: ['news'] }),
};

export const page: Recipe = {
  title: 'Watch a page',
  description: 'Tells you when a part of a page changes, such as a price or "in stock", and how.',
  kind: 'watch',
  hasSample: true,
  questions: [
    { key: 'address', label: 'Address', type: 'text', hint: 'Like https://example.org/item' },
    {
      key: 'select',
      label: 'Part',
      type: 'text',
      optional: true,
      hint: 'A CSS selector, like #stock or .price. Empty is the whole page.',
    },
    {
      key: 'ignore',
      label: 'Ignore',
      type: 'text',
      optional: true,
      hint: 'A regular expression for clocks and counters, like \\d+ views',
    },
    whenQuestion('every hour'),
  ],
  name: ({ address }) => addressOf(address).hostname,
  entry({ answers: { address, select, ignore } }) {
    try {
      if (ignore) ignorePattern(ignore);
    } catch (error) {
      throw wrongAnswer('ignore', messageOf(error));
    }
    return { watch: { url: addressOf(address).href, select, ignore, changes: true }, tags: ['news'] };
  },
};
