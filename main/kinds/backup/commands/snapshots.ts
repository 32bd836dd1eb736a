import type { Command } from 'commander';
import { badInput } from '../../../base/errors.js';
import { listed, localTime } from '../../../base/units.js';
import { api, collect, examples, splitPair, wholeNumberOf } from '../../../cli/context.js';
import { type JsonOption, respond, table } from '../../../cli/output.js';
import { RETAIN_RULES } from '../retention.js';
import { choiceLines, describeSnapshot, shortId } from '../words/index.js';
import { following } from './following.js';
import { type SourceOptions, orRepository, sourceOf } from './source.js';

type Options = JsonOption & SourceOptions & { all?: boolean; sizes?: boolean; retain?: string[] };

function retainOf(rules: string[]): Record<string, number> {
  const pairs = rules.flatMap((rule) => rule.split(',')).map((rule) => splitPair(rule.trim(), '--retain'));
  const [stranger] = pairs.find(([rule]) => !RETAIN_RULES.some((known) => known === rule)) ?? [];
  if (stranger) throw badInput(`--retain: "${stranger}" must be ${listed(RETAIN_RULES)}`);
  return Object.fromEntries(pairs.map(([rule, count]) => [rule, wholeNumberOf(count, '--retain')]));
}

export default function snapshots(command: Command): void {
  orRepository(command.argument('[name]').argument('[path]', 'only those in which this file differs'))
    .option('--all', 'also those of other jobs and computers')
    .option('--sizes', 'count the files of those that this job has not made, as --json does')
    .option('--retain <rule=count>', 'show what this would keep, like daily=7; it removes nothing', collect);
  examples(
    command,
    'lull snapshots photos',
    'lull snapshots photos ~/Documents/thesis.odt',
    'lull snapshots photos --retain daily=7,monthly=6',
  ).action(async (name: string | undefined, path: string | undefined, options: Options) => {
    const { paths, ...asking } = await sourceOf([name, path], options);
    const query = {
      ...asking,
      path: paths[0],
      all: options.all,
      sizes: options.sizes ?? options.json,
      retain: options.retain && retainOf(options.retain),
    };
    respond(
      options,
      await following((token) => api().call('backups.snapshots', { ...query, token })),
      ({ snapshots, choices, destination }) => [
        ...(destination ? [`At ${destination}:`] : []),
        ...table(
          snapshots.map((one) => [
            shortId(one.id),
            localTime(one.at),
            ...(one.modifiedAt ? [`changed ${localTime(one.modifiedAt)}`] : []),
            describeSnapshot(one),
          ]),
        ),
        ...(snapshots.length ? [] : ['No snapshots yet.']),
        ...(choices.length ? ['', 'To restore from, with --snapshot ID:', ...choiceLines(choices)] : []),
      ],
    );
  });
}
