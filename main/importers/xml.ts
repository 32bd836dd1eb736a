import { DomHandler, type Element } from 'domhandler';
import { DomUtils, Parser } from 'htmlparser2';
import { badInput } from '../base/errors.js';

const MAX_DEPTH = 40;

/** Refuses while it reads, since the parser's time grows with the square of the depth. */
class ShallowHandler extends DomHandler {
  override onopentag(name: string, attributes: Record<string, string>): void {
    if (this.tagStack.length > MAX_DEPTH + 1) throw badInput(`it is nested more than ${MAX_DEPTH} deep`);
    super.onopentag(name, attributes);
  }
}

/** An element. What is never asked for is left over, so that it can be named. */
export class XmlNode {
  readonly name: string;
  readonly children: XmlNode[];
  private isTaken = false;

  constructor(private readonly element: Element) {
    this.name = element.name.replace(/^.*:/, '');
    this.children = element.children.filter(DomUtils.isTag).map((child) => new XmlNode(child));
  }

  get text(): string {
    this.isTaken = true;
    return DomUtils.textContent(this.element);
  }

  /** Programs disagree on the case of a name. Undefined where it is missing or empty. */
  attribute(name: string): string | undefined {
    return (
      Object.entries(this.element.attribs)
        .find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1]
        .trim() || undefined
    );
  }

  child(name: string): XmlNode | undefined {
    return this.children.find((child) => child.name === name);
  }

  /** A child's text; undefined where it is missing or empty. */
  value(name: string): string | undefined {
    return this.child(name)?.text.trim() || undefined;
  }

  /** A child's whole number. */
  count(name: string): number | undefined {
    const value = this.value(name);
    if (value !== undefined && !/^\+?\d{1,6}$/.test(value))
      throw badInput(`${name} must be a whole number, not "${value}"`);
    return value === undefined ? undefined : Number(value);
  }

  flag(name: string, fallback: boolean): boolean {
    const value = this.value(name);
    return value === undefined ? fallback : /^(true|1)$/i.test(value);
  }

  /** Marks it, and all that is in it, as dealt with. */
  take(): this {
    this.isTaken = true;
    return this;
  }

  leftOver(): XmlNode[] {
    if (this.isTaken) return [];
    return this.children.length ? this.children.flatMap((child) => child.leftOver()) : [this];
  }
}

/** The outermost elements. The parser forgives a file that was cut short, which would lose settings in silence. */
export function parseXml(text: string): XmlNode[] {
  const handler = new ShallowHandler(null, { xmlMode: true });
  new Parser(handler, { xmlMode: true }).end(text);
  const roots = handler.root.children.filter(DomUtils.isTag);
  const last = roots.at(-1);
  if (last && !text.includes(`</${last.name}`))
    throw badInput(`it is cut short: <${last.name}> is never closed`);
  return roots.map((root) => new XmlNode(root));
}
