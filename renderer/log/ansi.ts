/* eslint-disable no-control-regex -- a terminal's escapes are what this file is about */
import Anser from 'anser';

const STYLE = /\x1b\[([\d;:]*)m/g;
/** Titles, links, cursor moves and control characters: all but styles and tabs. */
const NOT_STYLE =
  /\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)?|\x1b\[(?![\d;:]*m)[0-?]*[ -/]*[@-~]?|\x1b(?!\[)[ -/]*[0-~]?|[\x00-\x08\x0b-\x1a\x1c-\x1f\x7f]/g;
const MAX_CARRIED = 8;

export const plainText = (line: string): string =>
  line.includes('\x1b') ? line.replace(NOT_STYLE, '').replace(STYLE, '') : line;

/** The escapes that are still in force at the end of `text`, for the next line to begin with. */
export function stylesLeftOn(text: string): string {
  if (!text.includes('\x1b')) return '';
  let on: string[] = [];
  for (const [escape, codes = ''] of text.matchAll(STYLE)) {
    if (/^0*(;|$)/.test(codes)) on = [];
    if (!/^0*$/.test(codes)) on.push(escape);
  }
  return on.slice(-MAX_CARRIED).join('');
}

export interface Span {
  text: string;
  color?: string;
  background?: string;
  classes: string;
}

/** The sixteen named colours come from the style sheet; the rest of the 256 are a cube and a ramp of greys. */
function colourOf(name: string | null, exact: string | null): string | undefined {
  if (!name) return undefined;
  if (name === 'ansi-truecolor') return `rgb(${exact})`;
  const index = Number(/^ansi-palette-(\d+)$/.exec(name)?.[1]);
  if (Number.isNaN(index)) return `var(--${name})`;
  const cube = [36, 6, 1]
    .map((size) => Math.floor((index - 16) / size) % 6)
    .map((step) => step && 55 + 40 * step);
  return `rgb(${(index >= 232 ? cube.fill(8 + 10 * (index - 232)) : cube).join(', ')})`;
}

export function spansOf(line: string): Span[] {
  const styled = line.replace(NOT_STYLE, '');
  if (!styled.includes('\x1b')) return [{ text: styled, classes: '' }];
  return Anser.ansiToJson(styled, { json: true, use_classes: true, remove_empty: true }).map((part) => ({
    text: part.content,
    color: colourOf(part.fg, part.fg_truecolor),
    background: colourOf(part.bg, part.bg_truecolor),
    classes: part.decorations.map((decoration) => `ansi-${decoration}`).join(' '),
  }));
}
