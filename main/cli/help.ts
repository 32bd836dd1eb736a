import { type Command, Help, type HelpConfiguration, type Option } from 'commander';
import { badInput } from '../base/errors.js';
import { listed } from '../base/units.js';

/* Help shows what most people need. The rest is under topics: `lull help all`, `lull help add backup`. */

export const ALL = 'all';

/** The words after `help`, where that is what was asked for. */
export function helpWords(args: string[]): string[] {
  const [first, ...rest] = args.filter((arg) => !arg.startsWith('-'));
  return first === 'help' ? rest : [];
}

/** Only for the page of help: what a mistyped word may have meant is looked for among all. */
export function showOnly(command: Command, choice: HelpConfiguration): void {
  command.configureHelp({
    formatHelp: (own, help) => Help.prototype.formatHelp.call(help, own, Object.assign(help, choice)),
  });
}

/** For a command with too many flags for one page. Those that `topicOf` does not know are always shown. */
export function helpByTopic(
  command: Command,
  topics: string[],
  topicOf: (option: Option) => { topic: string; isCommon: boolean } | undefined,
): void {
  const [, asked] = helpWords(process.argv.slice(2));
  if (asked !== undefined && asked !== ALL && !topics.includes(asked))
    throw badInput(`there is no help on "${asked}"; there is on ${listed([...topics, ALL], 'and')}`);
  function isShown(option: Option): boolean {
    const about = topicOf(option);
    return asked === undefined ? (about?.isCommon ?? true) : asked === ALL || about?.topic === asked;
  }
  showOnly(command, { visibleOptions: (own) => new Help().visibleOptions(own).filter(isShown) });
  if (asked === undefined)
    command.addHelpText(
      'after',
      `\nMore flags: lull help ${command.name()} TOPIC\n  ${[...topics, ALL].join(', ').replace(/(.{60,}?,) /g, '$1\n  ')}`,
    );
}
