import { stripVTControlCharacters } from 'node:util';
import { parseProgress } from './output-lines.js';

const MAX_TEXT = 4000;

/** The beginning of what work has printed, for `notify: output`. */
export class Printed {
  private kept = '';

  push(lines: Buffer): void {
    if (this.kept.length > MAX_TEXT) return;
    const shown = stripVTControlCharacters(lines.toString())
      .split(/(?<=\n|\r(?!\n))/)
      // A line that ends in a bare carriage return is a progress bar, which the next one draws over.
      .filter((line) => !line.endsWith('\r') && !parseProgress(line.slice(0, 100)));
    this.kept = (this.kept + shown.join('').replaceAll('\r', '')).replace(/^\s*\n/, '');
  }

  get text(): string {
    const isCut = this.kept.length > MAX_TEXT;
    const text = this.kept.slice(0, MAX_TEXT).trimEnd();
    return isCut ? `${text}…\n(The rest is in the log.)` : text;
  }
}
