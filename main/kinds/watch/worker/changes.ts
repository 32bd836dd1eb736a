import { isObject } from '../../../base/data.js';
import { describeSize, plural } from '../../../base/units.js';
import type { NewsItem, Outcome, Task } from '../../../engine/index.js';
import type { Client } from '../../../workers/network/client.js';
import { Failure } from '../../../workers/network/failure.js';
import { validatorsOf } from '../../../workers/network/reply.js';
import { fingerprint } from '../../../workers/network/text.js';
import { type WatchSpec, ignorePattern, nothingSelected } from '../definition.js';
import { fetchDocument } from './fetch-page.js';
import { type SelectedText, selectedText } from './selected-text.js';
import { type Line, describeChange } from './text-diff.js';

/* `watch: {changes: true}`: each change of the selected text is news, also a return to an earlier one. */

/** The text, and a diff of two such texts, must fit in an output of 1 MiB. */
const MAX_TEXT_BYTES = 250_000;

/** The lines are kept whole, so that an edit of `ignore` applies to both sides and is no change. */
type Memory = SelectedText & {
  source: string;
  conditions: Record<string, string>;
  readAt: string;
  lastChange: { at: string; diff: string } | null;
};

function counting(lines: string[], ignore: string[] = []): Line[] {
  const patterns = ignore.map(ignorePattern);
  return lines.flatMap((text) => {
    const rest = patterns.reduce((left, pattern) => left.replace(pattern, ''), text);
    const key = rest.replace(/ +/g, ' ').trim();
    return key ? { text, key } : [];
  });
}

export async function watchChanges(spec: WatchSpec, task: Task, client: Client): Promise<Outcome> {
  const { written, redactor } = client.context;
  const source = fingerprint('changes', written.watch?.url, spec.select);
  const recalled = task.recall();
  const known = isObject(recalled) && recalled.source === source ? (recalled as Memory) : undefined;
  function outcomeOf(memory: Memory | undefined, message: string, news: NewsItem[] = []): Outcome {
    const { lines = [], readAt = null, lastChange = null } = memory ?? {};
    const text = counting(lines, spec.ignore)
      .map(({ key }) => key)
      .join('\n');
    const fresh = news.map(({ id, title, url }) => ({ id, title, url }));
    return { result: 'succeeded', message, news, memory, output: { new: fresh, text, lastChange, readAt } };
  }

  const asks = task.cause === 'manual' ? { 'cache-control': 'no-cache' } : known?.conditions;
  const reply = await fetchDocument(spec, client, client.url, asks);
  const readAt = new Date().toISOString();
  if (reply === 'empty') return outcomeOf(known, 'The reply was empty');
  const selected =
    reply === 'unchanged'
      ? known
      : await selectedText(
          { text: reply.text, type: reply.headers.get('content-type') ?? '' },
          spec.select,
          (text) => redactor.text(text),
        );
  if (!selected)
    throw new Failure(`${client.url.host} answered that nothing has changed, though Lull has no copy`);
  const { kind, lines } = selected;
  // Such as the error page of an API.
  if (known && known.kind !== kind) throw new Failure(`the reply is ${kind}, and used to be ${known.kind}`);
  if (Buffer.byteLength(JSON.stringify(lines)) > MAX_TEXT_BYTES)
    throw new Failure(
      `the text is longer than ${describeSize(MAX_TEXT_BYTES)}; "select" can pick a part of it`,
    );

  const now = counting(lines, spec.ignore);
  const change = known && describeChange(counting(known.lines, spec.ignore), now);
  const memory: Memory = {
    source,
    kind,
    lines,
    conditions: reply === 'unchanged' ? (known?.conditions ?? {}) : validatorsOf(reply.headers),
    readAt,
    lastChange: change ? { at: readAt, diff: change.diff } : (known?.lastChange ?? null),
  };
  if (!change) {
    if (now.length) return outcomeOf(memory, known ? 'No change' : `Watching ${plural(now.length, 'line')}`);
    if (lines.length) {
      const warnings = [{ ...nothingSelected(), detail: '"ignore" leaves nothing to watch' }];
      return { ...outcomeOf(memory, ''), message: undefined, warnings };
    }
    if (spec.select === undefined) return outcomeOf(memory, 'The reply has no text');
    const message = `No text matches "${spec.select}"`;
    return { ...outcomeOf(memory, message), warnings: [nothingSelected(spec.select)] };
  }
  client.context.log.write(`${change.diff}\n`);
  const { href } = client.url;
  const url = redactor.finds(href) ? null : href;
  const item = { id: fingerprint(readAt, lines), title: change.summary, url, isChange: true };
  return outcomeOf(memory, `Changed: ${change.summary}`, [item]);
}
