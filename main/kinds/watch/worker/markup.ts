import { type AnyNode, type Document, DomHandler, hasChildren, isTag, isText } from 'domhandler';
import { Parser } from 'htmlparser2';
import { Failure } from '../../../workers/network/failure.js';

/** The parser's time grows with the square of the depth. */
const MAX_DEPTH = 1000;
const UNSEEN = /^(script|style|template)$/;
const INLINE = /^(a|abbr|b|code|em|i|mark|s|small|span|strong|sub|sup|time|u)$/;
const CELL = /^t[dh]$/;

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

/**
 * The words that a reader would see, with `between` where one block ends and the next begins. It reads no further once
 * it has `enough` characters that are not white space.
 */
export function wordsOf(root: AnyNode, enough = Infinity, between = ' '): string {
  const parts: string[] = [];
  let count = 0;
  function read(node: AnyNode): void {
    if (isText(node)) {
      parts.push(between === ' ' ? node.data : node.data.replace(/\s+/g, ' '));
      count += node.data.trim().length;
    }
    if (!hasChildren(node)) return;
    let space = '';
    if (isTag(node) && !INLINE.test(node.name)) space = CELL.test(node.name) ? ' ' : between;
    parts.push(space);
    for (const child of node.children) {
      if (count >= enough) break;
      if (!isTag(child) || !UNSEEN.test(child.name)) read(child);
    }
    parts.push(space);
  }
  read(root);
  return parts.join('');
}
