import { selectAll } from 'css-select';
import { type AnyNode, type Document, type Element, isTag } from 'domhandler';
import { findOne } from 'domutils';
import { messageOf } from '../../base/errors.js';
import { Failure } from '../network/failure.js';
import type { Found, Reading, Signpost } from './found.js';
import { parseMarkup, wordsOf } from './markup.js';

const FEED_TYPE = /^\s*application\/((rss|atom|rdf)\+xml|feed\+json)/i;

const baseOf = ({ children }: Document) => findOne(({ name }) => name === 'base', children)?.attribs.href;
const hasRelation = ({ attribs }: Element, relation: string): boolean =>
  (attribs.rel ?? '').toLowerCase().split(/\s+/).includes(relation);

const isLink = ({ name, attribs }: Element): boolean =>
  name === 'a' && !/^\s*(#|javascript:|$)/i.test(attribs.href ?? '');

function linkAround({ parent }: Element): Element | undefined {
  if (!parent || !isTag(parent)) return undefined;
  return isLink(parent) ? parent : linkAround(parent);
}

/** `idFrom` is an attribute's name, or `text`. Without it, an item is known by its link, or else by its words. */
function foundIn(element: Element, idFrom: string | undefined): Found {
  const first = (test: (candidate: Element) => boolean) => findOne(test, [element]);
  const link = first(isLink)?.attribs.href;
  const image = first(({ name }) => name === 'img')?.attribs;
  const words = wordsOf(element).replace(/\s+/g, ' ').trim();
  const heading = first(({ name }) => /^h[1-6]$/.test(name));
  const attribute = (name: string) => first(({ attribs }) => Object.hasOwn(attribs, name))?.attribs[name];
  return {
    id:
      idFrom === 'text'
        ? words
        : idFrom
          ? (attribute(idFrom) ?? attribute(idFrom.toLowerCase()))
          : link
            ? undefined
            : words || image?.src,
    title: (heading && wordsOf(heading).trim()) || words || image?.alt,
    url: link ?? linkAround(element)?.attribs.href,
    image: image?.src,
  };
}

export function readPage(
  markup: string,
  selector: string,
  idFrom: string | undefined,
  xmlMode: boolean,
): Reading {
  const document = parseMarkup(markup, xmlMode);
  let elements: Element[];
  try {
    elements = selectAll<AnyNode, Element>(selector, document, { xmlMode });
  } catch (error) {
    throw new Failure(`the reply is a page, and "${selector}" is not a CSS selector: ${messageOf(error)}`);
  }
  const all = elements.map((element) => foundIn(element, idFrom));
  const found = idFrom ? all.filter(({ id }) => id) : all;
  if (all.length && !found.length) throw new Failure(`no item of the page has "${idFrom}"`);
  return {
    kind: 'a page',
    found,
    base: baseOf(document),
    next: findOne(
      (element) => /^(a|link)$/.test(element.name) && hasRelation(element, 'next'),
      document.children,
    )?.attribs.href,
  };
}

/** The first feed that a page names as its own. */
export function findFeed(markup: string): Signpost | undefined {
  const document = parseMarkup(markup);
  const isFeed = (element: Element) =>
    element.name === 'link' &&
    hasRelation(element, 'alternate') &&
    FEED_TYPE.test(element.attribs.type ?? '');
  const feed = findOne(isFeed, document.children)?.attribs.href;
  return feed ? { feed, base: baseOf(document) } : undefined;
}
