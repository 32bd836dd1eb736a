import { type Json, isObject } from '../../../base/data.js';
import { Failure } from '../../../workers/network/failure.js';
import { oneLine } from '../../../workers/network/text.js';
import { follow } from './json-path.js';
import { pathOf } from './json.js';
import { isXml, jsonIn } from './read.js';

export type SelectedText = { kind: 'JSON' | 'a page' | 'text'; lines: string[] };

/** A line for each value, in an order that does not depend on the server's. */
function linesOf(value: Json, path: string): string[] {
  const under = (key: string | number) => (path ? `${path}.${key}` : String(key));
  if (Array.isArray(value)) return value.flatMap((item) => linesOf(item, path));
  if (isObject(value))
    return Object.keys(value)
      .sort()
      .flatMap((key) => linesOf(value[key] ?? null, under(key)));
  return [path ? `${path}: ${String(value)}` : String(value)];
}

async function pick(text: string, type: string, select: string | undefined): Promise<SelectedText> {
  const isMarkup = /^\s*</.test(text) || /html/i.test(type);
  // A log or a list may begin with a bracket.
  const json = select === undefined && /^text\/plain/i.test(type) ? undefined : jsonIn(text);
  if (json !== undefined) {
    const values = select === undefined ? [json] : follow(json, pathOf(select));
    if (!values) throw new Failure(`the reply has no "${select}"`);
    return { kind: 'JSON', lines: linesOf(values, '') };
  }
  if (!isMarkup && select !== undefined)
    throw new Failure(`the reply is plain text, in which "${select}" can pick nothing`);
  if (!isMarkup) return { kind: 'text', lines: [text] };
  return { kind: 'a page', lines: [(await import('./page.js')).textOfPage(text, select, isXml(type))] };
}

/** What a watcher of changes looks at, as tidy lines. */
export async function selectedText(
  { text, type }: { text: string; type: string },
  select: string | undefined,
  redact: (text: string) => string,
): Promise<SelectedText> {
  const { kind, lines } = await pick(text, type, select);
  const tidy = redact(lines.join('\n'))
    .split('\n')
    .map((line) => oneLine(line, Infinity));
  return { kind, lines: tidy.filter(Boolean) };
}
