import type { Json } from '../base/data.js';
import type { NewsItem, Outcome } from '../engine/index.js';
import type { LogWriter } from '../store/logs.js';

type Stream = Parameters<LogWriter['write']>[1];

const MASK = '[secret]';
/** A shorter line of a secret, such as a lone brace, gives nothing away. */
const MIN_LINE = 8;

/** The spellings in which a value commonly comes back from a program or a server. */
function spellingsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  const whole = bytes.toString();
  const inJson = JSON.stringify(whole).slice(1, -1);
  const lines = whole.split(/[\r\n]+/).map((line) => line.trim());
  return [
    whole,
    whole.trim(),
    ...lines.filter((line) => line.length >= MIN_LINE),
    inJson,
    inJson.replaceAll('/', '\\/'),
    encodeURIComponent(whole),
    encodeURIComponent(whole).replaceAll('%2F', '/'),
    encodeURIComponent(whole).replaceAll("'", '%27'),
    new URLSearchParams({ v: whole }).toString().slice(2),
    bytes.length >= MIN_LINE ? bytes.toString('base64').replace(/=+$/, '') : '',
  ].filter(Boolean);
}

/** The stretches of `text` that hold one of `needles`, in order. Those that overlap are joined. */
function stretchesOf(text: string, needles: Iterable<string>): [start: number, end: number][] {
  const found: [number, number][] = [];
  for (const needle of needles) {
    for (let at = text.indexOf(needle); at >= 0; at = text.indexOf(needle, at + needle.length))
      found.push([at, at + needle.length]);
  }
  const joined: [number, number][] = [];
  for (const stretch of found.sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && stretch[0] < last[1]) last[1] = Math.max(last[1], stretch[1]);
    else joined.push(stretch);
  }
  return joined;
}

function masked(text: string, needles: Iterable<string>): string {
  let result = '';
  let done = 0;
  for (const [start, end] of stretchesOf(text, needles)) {
    result += text.slice(done, start) + MASK;
    done = end;
  }
  return result + text.slice(done);
}

/** Where the end of `text` begins that the next chunk might turn into one of `needles`. */
function undecidedFrom(text: string, needles: Set<string>): number {
  let from = text.length;
  for (const needle of needles) {
    let at = text.indexOf(needle.charAt(0), text.length - needle.length + 1);
    while (at >= 0 && !needle.startsWith(text.slice(at))) at = text.indexOf(needle.charAt(0), at + 1);
    if (at >= 0) from = Math.min(from, at);
  }
  return stretchesOf(text, needles).find(([start, end]) => start < from && from < end)?.[0] ?? from;
}

/** Takes the secrets of one run out of all that the run shows. It learns more as the run goes on. */
export class Redactor {
  private readonly spellings = new Set<string>();
  /** The same as UTF-8 with one character for each byte, since a log need not be valid text. */
  private readonly asBytes = new Set<string>();

  /** The values as they were given. */
  readonly hidden = new Set<string>();

  constructor(private readonly onHide?: (value: string) => void) {}

  hide(value: string): void {
    if (this.hidden.has(value)) return;
    this.hidden.add(value);
    this.onHide?.(value);
    for (const spelling of spellingsOf(value)) {
      this.spellings.add(spelling);
      this.asBytes.add(Buffer.from(spelling).toString('latin1'));
    }
  }

  finds(text: string): boolean {
    return [...this.spellings].some((spelling) => text.includes(spelling));
  }

  text(text: string): string {
    return masked(text, this.spellings);
  }

  data(value: Json): Json {
    if (!this.spellings.size) return value;
    if (typeof value === 'string') return this.text(value);
    if (typeof value === 'number') return this.spellings.has(String(value)) ? MASK : value;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((entry) => this.data(entry));
    return Object.fromEntries(
      Object.entries(value).map(([key, entry]) => [this.text(key), this.data(entry)]),
    );
  }

  item({ id, title, url, image, ...rest }: NewsItem): NewsItem {
    return {
      ...rest,
      id: this.text(id),
      title: this.text(title),
      url: url && this.text(url),
      image: image && !this.finds(image) ? image : undefined,
    };
  }

  outcome(outcome: Outcome): Outcome {
    const { message, warnings, output, news } = outcome;
    return {
      ...outcome,
      message: message && this.text(message),
      warnings: warnings?.map((one) => ({ ...one, detail: one.detail && this.text(one.detail) })),
      output: output === undefined ? undefined : this.data(output),
      news: news?.map((item) => this.item(item)),
    };
  }

  /** Holds back only what may be the beginning of a secret, until that stream's next chunk or `end`. */
  writer(log: LogWriter): LogWriter & { end(): void } {
    const held = new Map<Stream, string>();
    const pass = (text: string, stream: Stream) =>
      void (text && log.write(Buffer.from(masked(text, this.asBytes), 'latin1'), stream));
    return {
      write: (chunk, stream) => {
        const text = (held.get(stream) ?? '') + Buffer.from(chunk).toString('latin1');
        const from = undecidedFrom(text, this.asBytes);
        pass(text.slice(0, from), stream);
        held.set(stream, text.slice(from));
      },
      end() {
        for (const [stream, text] of held) pass(text, stream);
        held.clear();
      },
    };
  }
}
