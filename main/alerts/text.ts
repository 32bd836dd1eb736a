import os from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { grouped } from '../base/data.js';
import { tidy } from '../base/text.js';
import { MINUTE, describeTime, plural } from '../base/units.js';
import type { Alert } from '../engine/index.js';
import { iso } from '../views/present.js';
import type { AlertParts } from './parts.js';

/* The words of one alert, or of several as one message. */

type Told = Record<'job' | 'message' | 'at', string> & {
  event: Alert['event'];
  flapping?: true;
  log?: string;
};

export interface AlertText {
  title: string;
  /** The message, and after it the end of the log where the channel may have that. A digest names as many jobs as have `room`. */
  body: (room: number) => string;
  isUrgent: boolean;
  /** What a webhook and a command get. */
  data: Told & { host: string; alerts?: Told[] };
}

/** With its message, this fits the smallest of the services. */
const LOG_BYTES = 1200;
const LOGS_IN_DIGEST = 3;
/** An alert that has waited longer says when it is from. */
const LATE = 5 * MINUTE;

/** Most pressing first: what is said of one job, and of several. */
const WORDS = {
  failed: ['failed', 'failed'],
  flapping: ['is flapping', 'flapping'],
  overdue: ['is overdue', 'overdue'],
  warning: ['has a warning', 'with a warning'],
  question: ['has a question', 'with a question'],
  reminder: ['reminds you', 'with a reminder'],
  news: ['has news', 'with news'],
  recovered: ['works again', 'working again'],
  succeeded: ['succeeded', 'succeeded'],
  report: ['reports', 'reporting'],
  test: ['tests this channel', 'testing this channel'],
} as const;

const IN_FIXED_WORDS: Alert['event'][] = ['failed', 'recovered', 'warning', 'overdue', 'succeeded'];

const wordsOf = ({ event, flapping }: Told) => WORDS[flapping ? 'flapping' : event];
const rankOf = (told: Told): number => Object.values(WORDS).indexOf(wordsOf(told));

function tell(
  alert: Alert,
  withLog: boolean,
  readsLog: boolean,
  { logs, secrets: { redactor } }: AlertParts,
): Told {
  const { event, job, runId, isFlapping } = alert;
  // A run's log is stored without its own secrets. This also hides all others that Lull has read.
  const clean = (text: string) => tidy(redactor.text(stripVTControlCharacters(text)), 20_000).trim();
  const quoted = withLog ? alert.quoting : undefined;
  // Hiding a secret in words that everyone knows would tell what it is.
  const message = !quoted && IN_FIXED_WORDS.includes(event) ? alert.message : clean(quoted || alert.message);
  const isBad = event === 'failed' || event === 'warning';
  const log = withLog && readsLog && isBad ? clean(logs.read(runId, -LOG_BYTES, LOG_BYTES).text) : '';
  return {
    event,
    job,
    message,
    at: iso(alert.at),
    ...(isFlapping && { flapping: true }),
    ...(log && { log }),
  };
}

const sentenceOf = (told: Told): string => `${wordsOf(told)[0]}: ${told.message}`;

function namesWithin(names: string[], room: number): string {
  let size = 0;
  const shown = names.filter((name) => {
    size += name.length + 2;
    return size <= room;
  });
  return [...shown, ...(shown.length < names.length ? [`and ${names.length - shown.length} more`] : [])].join(
    ', ',
  );
}

/** Jobs with the same story share a line. The rare ones come first, since a service cuts the end off. */
function linesOf(stories: Told[][], room: number): string {
  const worstOf = ([story = []]: Told[][]) => Math.min(...story.slice(-1).map(rankOf));
  const groups = grouped(stories, (story) => story.map(sentenceOf).join())
    .sort((a, b) => worstOf(a) - worstOf(b) || a.length - b.length)
    .map((alike) => ({
      names: alike.map(([first]) => first?.job ?? ''),
      story: alike[0]?.map(sentenceOf).join('\n  then ') ?? '',
    }));
  const lineOf = ({ names, story }: (typeof groups)[number], share: number) =>
    names.length === 1
      ? `${names.join()} ${story}`
      : `Each of ${names.length} jobs ${story}\n  ${namesWithin(names, share)}`;
  const left = room - groups.map((group) => lineOf(group, 0)).join('\n').length;
  const share = left / Math.max(1, groups.filter(({ names }) => names.length > 1).length);
  return groups.map((group) => lineOf(group, share)).join('\n');
}

/** A job counts once in the title, as it stands at the end. */
function digestOf(all: [Told, ...Told[]]) {
  const stories = grouped(all, ({ job }) => job);
  const latest = stories.flatMap((story) => story.slice(-1)).sort((a, b) => rankOf(a) - rankOf(b));
  const [worst = all[0]] = latest;
  const counts = grouped(latest, (told) => wordsOf(told)[1]).map(
    (alike) => `${alike.length} ${wordsOf(alike[0] ?? worst)[1]}`,
  );
  const job = stories.length === 1 ? worst.job : plural(stories.length, 'job');
  const message = linesOf(stories, Infinity);
  const logs = all.flatMap((told) => (told.log ? `The end of the log of ${told.job}:\n${told.log}` : []));
  return {
    title: stories.length === 1 ? `${job} ${wordsOf(worst)[0]}` : `${job}: ${counts.join(', ')}`,
    body: (room: number) => [linesOf(stories, room), ...logs].join('\n\n'),
    data: { event: worst.event, job, message, at: (all.at(-1) ?? worst).at, alerts: all },
  };
}

const singleOf = (told: Told) => ({
  title: `${told.job} ${wordsOf(told)[0]}`,
  body: () => (told.log ? `${told.message}\n\nThe end of its log:\n${told.log}` : told.message),
  data: told,
});

export function textOf(alerts: Alert[], withLog: boolean, parts: AlertParts): AlertText {
  const [first, ...others] = alerts.map((alert) =>
    tell(alert, withLog, alerts.length <= LOGS_IN_DIGEST, parts),
  );
  if (!first) throw new Error('there is nothing to tell');
  const { title, body, data } = others.length ? digestOf([first, ...others]) : singleOf(first);
  const host = os.hostname();
  const from = Date.parse(first.at);
  const since =
    Date.now() - from > LATE
      ? `This is late, from ${describeTime(from, Date.now()).replace(/^at /, '')}.\n`
      : '';
  return {
    title: tidy(`${title} (${host})`, 200).replaceAll('\n', ' '),
    body: (room) => since + body(room),
    isUrgent: data.event === 'failed' || data.event === 'overdue',
    data: { ...data, host },
  };
}
