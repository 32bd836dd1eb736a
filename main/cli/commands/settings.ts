import type { Command } from 'commander';
import { isObject } from '../../base/data.js';
import { badInput } from '../../base/errors.js';
import { checkCall } from '../../contract/params.js';
import type { SettingsPatch } from '../../contract/settings.js';
import { api, examples, splitPair } from '../context.js';
import { put } from '../job-flags.js';
import { type JsonOption, respond, table } from '../output.js';

function valueOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const rowsOf = (value: unknown, path: string[] = []): string[][] =>
  isObject(value)
    ? Object.entries(value).flatMap(([key, entry]) => rowsOf(entry, [...path, key]))
    : [[path.join('.'), JSON.stringify(value)]];

export default function settings(command: Command): void {
  command.argument('[action]', 'set').argument('[settings...]', 'KEY=VALUE');
  examples(
    command,
    'lull settings',
    'lull settings set concurrency=1',
    'lull settings set quietHours.from=22:00 quietHours.to=07:00',
  ).action(async (action: string | undefined, pairs: string[], options: JsonOption) => {
    if (action !== undefined && (action !== 'set' || !pairs.length)) throw badInput('say "set KEY=VALUE…"');
    const patch = {};
    for (const [key, text] of pairs.map((pair) => splitPair(pair, 'set')))
      // As JSON, the time 9.30 would be a number.
      put(patch, key, /^quietHours\./.test(key) && /^[\d.]+$/.test(text) ? text : valueOf(text));
    const current = action
      ? api().call('settings.set', checkCall('settings.set', patch).params as SettingsPatch)
      : api().call('settings.get', {});
    respond(options, await current, (all) => table(rowsOf(all)));
  });
}
