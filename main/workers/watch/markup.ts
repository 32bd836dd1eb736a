import { type AnyNode, type Document, DomHandler, hasChildren, isTag, isText } from 'domhandler';
import { Parser } from 'htmlparser2';
import { Failure } from '../network/failure.js';

/** The parser's time grows with the square of the depth. */
const MAX_DEPTH = 1000;
const UNSEEN = /^(script|style|template)$/;
const INLINE = /^(a|abbr|b|code|em|i|mark|s|small|span|strong|sub|sup|time|u)$/;

class ShallowHandler extends DomHandler {
  override onopentag(name: string, attributes: Record<string, string>): void {
    if (this.tagStack.length > MAX_DEPTH) throw new Failure(`the page is nested more than ${MAX_DEPTH} deep`);
    super.onopentag(name, attributes);
  }
}

export function parseMarkup(markup: string, xmlMode = false): Document {
  const handler = new ShallowHandler(null, { xmlMode });
  new Parser(handler, { xmlMode }).end(markup);
  return handler.root;
}

/** The words that a reader would see, with a space where one block ends and the next begins. */
export function wordsOf(node: AnyNode): string {
  if (isText(node)) return node.data;
  if (!hasChildren(node)) return '';
  const words = node.children
    .map((child) => (isTag(child) && UNSEEN.test(child.name) ? '' : wordsOf(child)))
    .join('');
  return isTag(node) && !INLINE.test(node.name) ? ` ${words} ` : words;
}
