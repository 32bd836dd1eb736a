import type { Argument, Command, Option } from 'commander';
import type { Shell } from './completion-scripts.js';
import { api } from './context.js';
import { plain } from './output.js';
import { type Commands, defined } from './program.js';

/* What may stand at the end of a command line that is being typed. */

type Candidate = [value: string, about?: string];
type Offer = Candidate[] | 'files';

const MAX_JOBS = 2000;
/** Their NAME is not that of a job which exists. */
const NAMES_NO_JOB = ['add', 'secret'];

/** The words with their quotes removed, and the quote that is still open. The last word may be empty. */
function split(line: string, shell: Shell): { words: string[]; quote: string } {
  const escape = shell === 'powershell' ? '`' : '\\';
  const words: string[] = [];
  let word: string | undefined;
  let quote = '';
  for (let at = 0; at < line.length; at++) {
    const character = line[at] ?? '';
    const next = line[at + 1] ?? '';
    const escapable = quote === '"' ? /["$`\\]/ : quote ? (shell === 'fish' ? /['\\]/ : /(?!)/) : /[^]?/;
    if (!quote && /\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    word ??= '';
    if (character === escape && escapable.test(next)) word += line[++at] ?? '';
    else if (quote ? character !== quote : !/["']/.test(character)) word += character;
    else quote = quote ? '' : character;
  }
  return { words: [...words, word ?? ''], quote };
}

async function valuesOf(command: Command, kind: string, description: string, typed: string): Promise<Offer> {
  if (kind === 'tag') return (await api().call('jobs.tags', {})).tags.map((tag) => [tag]);
  if (kind === 'queue') return (await api().call('queues.list', {})).queues.map(({ name }) => [name]);
  if (kind === 'name' && command.name() === 'secret')
    return (await api().call('secrets.list', {})).names.map((name) => [name]);
  if (kind === 'name' && !NAMES_NO_JOB.includes(command.name())) {
    const { jobs } = await api().call('jobs.list', {
      search: typed || undefined,
      brief: true,
      limit: MAX_JOBS,
    });
    return jobs.map(({ name, reason }) => [name, reason]);
  }
  // A description that is only a list of words gives the choices.
  if (/^[\w-]+((, | or )[\w-]+)+$/.test(description)) return description.split(/, | or /).map((one) => [one]);
  return /file|folder|dir|path|place|command/.test(kind) ? 'files' : [];
}

async function offerFor(commands: Commands, words: string[], typed: string): Promise<Offer> {
  const [name, ...rest] = words.filter((word, index) => index || !['help', '--json'].includes(word));
  if (name === undefined) return Object.entries(commands).map(([one, [summary]]) => [one, summary]);
  if (!Object.hasOwn(commands, name)) return [];
  const command = await defined(commands, name);
  let awaited: Option | undefined;
  let position = 0;
  let isPastOptions = false;
  for (const word of rest) {
    const isOption: boolean = !awaited && !isPastOptions && word.startsWith('-');
    if (!isOption && !awaited) position += 1;
    if (isOption && word === '--') isPastOptions = true;
    awaited = command.options.find((one) => isOption && one.required && [one.long, one.short].includes(word));
  }
  if (awaited) return valuesOf(command, /<(\w+)/.exec(awaited.flags)?.[1] ?? '', awaited.description, typed);
  if (typed.startsWith('-') && !isPastOptions)
    return command.options
      .filter(({ hidden }) => !hidden)
      .map(({ long = '', description }) => [long, description]);
  const last = command.registeredArguments.at(-1);
  const argument: Argument | undefined =
    command.registeredArguments[position] ?? (last?.variadic ? last : undefined);
  return argument ? valuesOf(command, argument.name(), argument.description, typed) : [];
}

/** bash inserts a candidate as it is, in place of `word`, which may be only the end of an argument. */
function forBash(value: string, line: string, word: string): string {
  const { words, quote } = split(line.slice(0, line.length - word.length), 'bash');
  const rest = value.slice(words.at(-1)?.length);
  if (!quote) return rest.replace(/[^\p{L}\p{N}_./-]/gu, '\\$&');
  const inside =
    quote === "'" ? rest.replaceAll("'", `'\\''`) : rest.replace(/["$`\\]/g, '\\$&').replaceAll('!', '"\\!"');
  // bash closes the quote itself, unless the candidate seems to have done so.
  return inside.endsWith(quote) ? inside + quote : inside;
}

/** The lines that a shell's script expects, or null for file names. */
export async function complete(
  commands: Commands,
  shell: Shell,
  line: string,
  word: string,
): Promise<string[] | null> {
  const words = split(line, shell).words.slice(1);
  const typed = words.pop() ?? '';
  const offer = await offerFor(commands, words, typed);
  if (offer === 'files') return null;
  const fitting = offer.filter(([value]) => value.startsWith(typed) && plain(value) === value);
  return [...new Map(fitting.map(([value, about]) => [value, about]))].map(([value, about]) =>
    shell === 'bash' ? forBash(value, line, word) : about ? `${value}\t${plain(about)}` : value,
  );
}
