import { selectAll } from 'css-select';
import { type AnyNode, type Document, type Element, isTag } from 'domhandler';
import { findOne } from 'domutils';
import { messageOf } from '../../../base/errors.js';
import { Failure } from '../../../workers/network/failure.js';
import type { Found, Reading, Signpost } from './found.js';
import { parseMarkup, wordsOf } from './markup.js';
import { memoized, positionPseudos } from './positions.js';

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

/** More than a title shows. */
const TITLE_WORDS = 4000;

/** Finds the first match in an element or below it. Items may lie inside each other, so each answer is kept. */
function finder(test: (element: Element) => boolean): (element: Element) => Element | undefined {
  const first: (element: Element) => Element | undefined = memoized((element) => {
    if (test(element)) return element;
    for (const child of element.children) if (isTag(child) && first(child)) return first(child);
    return undefined;
  });
  return first;
}

/** `idFrom` is an attribute's name, or `text`. Without it, an item is known by its link, or else by its words. */
function itemReader(idFrom: string | undefined): (element: Element) => Found {
  const linkIn = finder(isLink);
  const imageIn = finder(({ name }) => name === 'img');
  const headingIn = finder(({ name }) => /^h[1-6]$/.test(name));
  const attributeFinders = [idFrom ?? '', idFrom?.toLowerCase() ?? ''].map((name) => {
    const holderIn = finder(({ attribs }) => Object.hasOwn(attribs, name));
    return (element: Element) => holderIn(element)?.attribs[name];
  });
  return (element) => {
    const link = linkIn(element)?.attribs.href;
    const image = imageIn(element)?.attribs;
    const heading = headingIn(element);
    const isKnownByWords = idFrom === 'text' || (!idFrom && !link);
    const words = wordsOf(element, isKnownByWords ? Infinity : TITLE_WORDS)
      .replace(/\s+/g, ' ')
      .trim();
    const attribute = () =>
      attributeFinders.map((find) => find(element)).find((value) => value !== undefined);
    function idOf(): string | undefined {
      if (idFrom) return idFrom === 'text' ? words : attribute();
      return link ? undefined : words || image?.src;
    }
    return {
      id: idOf(),
      title: (heading && wordsOf(heading, TITLE_WORDS).trim()) || words || image?.alt,
      url: link ?? linkAround(element)?.attribs.href,
      image: image?.src,
    };
  };
}

function elementsIn(document: Document, selector: string, xmlMode: boolean): Element[] {
  try {
    return selectAll<AnyNode, Element>(selector, document, { xmlMode, pseudos: positionPseudos() });
  } catch (error) {
    throw new Failure(`the reply is a page, and "${selector}" is not a CSS selector: ${messageOf(error)}`);
  }
}

/** The words of what the selector picks, or of the whole page, with a line for each block. */
export function textOfPage(markup: string, selector: string | undefined, xmlMode: boolean): string {
  const document = parseMarkup(markup, xmlMode);
  const picked = new Set<AnyNode>(
    selector === undefined ? [document] : elementsIn(document, selector, xmlMode),
  );
  const isWithin = ({ parent }: AnyNode): boolean =>
    parent !== null && (picked.has(parent) || isWithin(parent));
  return [...picked].flatMap((node) => (isWithin(node) ? [] : wordsOf(node, Infinity, '\n'))).join('\n');
}

export function readPage(
  markup: string,
  selector: string,
  idFrom: string | undefined,
  xmlMode: boolean,
): Reading {
  const document = parseMarkup(markup, xmlMode);
  const all = elementsIn(document, selector, xmlMode).map(itemReader(idFrom));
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
