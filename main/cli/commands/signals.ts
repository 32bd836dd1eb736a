import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { describeDuration, localTime } from '../../base/units.js';
import type { Params } from '../../contract/methods.js';
import type { SignalsView } from '../../contract/views.js';
import { api, examples, splitPair } from '../context.js';
import { type JsonOption, respond, table } from '../output.js';

const CHOICES = new Map([
  ['power', ['ac', 'battery']],
  ['network', ['unmetered', 'metered', 'offline']],
  ['idle', ['true', 'false']],
  ['battery', []],
]);

function checkKey(key: string): string[] {
  const choices = CHOICES.get(key);
  if (!choices) throw badInput(`${key}: unknown signal; there are ${[...CHOICES.keys()].join(', ')}`);
  return choices;
}

function overrideOf(pair: string): [string, unknown] {
  const [key, value] = splitPair(pair.toLowerCase(), 'set');
  const choices = checkKey(key);
  if (key === 'battery') {
    if (!/^(100|\d?\d)%?$/.test(value))
      throw badInput(`battery: must be a percentage from 0 to 100, not "${value}"`);
    return [key, parseInt(value, 10)];
  }
  if (!choices.includes(value))
    throw badInput(`${key}: must be one of ${choices.join(', ')}, not "${value}"`);
  return [key, key === 'idle' ? value === 'true' : value];
}

function changeOf(action: string, words: string[], length: string | undefined): Params<'signals.set'> {
  if (action === 'set' && words.length) return { ...Object.fromEntries(words.map(overrideOf)), for: length };
  if (action !== 'clear') throw badInput('say "set KEY=VALUE…" or "clear"');
  words.forEach(checkKey);
  return words.length ? Object.fromEntries(words.map((key) => [key, null])) : { clear: true };
}

function signalLines({
  power,
  battery,
  network,
  wifi,
  idle,
  idleSeconds,
  overrides,
  overridden,
  sources,
}: SignalsView): string[] {
  const from = (key: keyof typeof overrides, source: string) => {
    const until = overridden.find(({ signal }) => signal === key)?.until;
    return key in overrides ? `your override, until ${until ? localTime(until) : 'you clear it'}` : source;
  };
  const idleness =
    idle === null
      ? 'unknown'
      : idleSeconds === null || 'idle' in overrides
        ? String(idle)
        : describeDuration(idleSeconds * 1000);
  return table([
    ['SIGNAL', 'NOW', 'FROM'],
    ['power', power, from('power', sources.power)],
    [
      'battery',
      battery === null ? (power === 'ac' ? 'none' : 'unknown') : `${Math.round(battery)}%`,
      from('battery', sources.power),
    ],
    [
      'network',
      `${network === 'online' ? 'online, metered unknown' : network}${wifi ? ` (${wifi})` : ''}`,
      from('network', sources.network),
    ],
    ['idle', idleness, from('idle', sources.idle)],
  ]);
}

export default function signals(command: Command): void {
  command
    .argument('[action]', 'set or clear')
    .argument('[signals...]', 'power, battery, network, idle')
    .option('--for <duration>', 'with set: end the override after this long');
  examples(
    command,
    'lull signals',
    'lull signals set power=battery battery=20 --for 1h',
    'lull signals clear',
  ).action(async (action: string | undefined, words: string[], options: JsonOption & { for?: string }) => {
    if (options.for !== undefined && action !== 'set') throw badInput('--for goes with "set"');
    const view =
      action === undefined
        ? api().call('signals.get', {})
        : api().call('signals.set', changeOf(action, words, options.for));
    respond(options, await view, signalLines);
  });
}
