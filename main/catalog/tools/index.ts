import { borgTool } from './borg.js';
import { rcloneTool } from './rclone.js';
import { resticTool } from './restic.js';
import { robocopyTool } from './robocopy.js';
import { rsyncTool } from './rsync.js';
import type { Tool } from './tool.js';

export const TOOLS = {
  restic: resticTool,
  borg: borgTool,
  rsync: rsyncTool,
  rclone: rcloneTool,
  robocopy: robocopyTool,
};

export type ToolName = keyof typeof TOOLS;
export const TOOL_NAMES = Object.keys(TOOLS) as [ToolName, ...ToolName[]];

/** What may stand before the program: a variable, or a wrapper with its options. */
const PRELUDE = /^(\w+=.*|exec|env|nice|ionice|-\w*|\d+)$/s;

/** The tool of which a command is plainly one call: no pipe, no redirection, and no second command. */
export function toolCalledBy(command: string | string[] | undefined): ToolName | undefined {
  const line = typeof command === 'string' ? command.replace(/\\\n/g, ' ').trim() : undefined;
  if (line && /[|;&<>`\n]|\$\(/.test(line.replace(/'[^']*'|"[^"]*"/g, ''))) return undefined;
  const words = line === undefined ? [command ?? []].flat() : (line.match(/(?:'[^']*'|"[^"]*"|\S)+/g) ?? []);
  const program = words
    .find((word) => !PRELUDE.test(word))
    ?.replace(/["']/g, '')
    .split(/[\\/]/)
    .at(-1);
  return TOOL_NAMES.find((name) => name === program?.toLowerCase().replace(/\.exe$/, ''));
}

/** The tool whose stop, progress and summary apply. Its results apply only where `tool` names it. */
export function toolOf({
  tool,
  command,
}: {
  tool?: ToolName | 'none';
  command?: string | string[];
}): Tool | undefined {
  const name = tool ?? toolCalledBy(command);
  return name && name !== 'none' ? TOOLS[name] : undefined;
}

/** How long these programs can all bear to be frozen; Infinity for any time. */
export const pauseLimitOfPrograms = (names: string[]): number =>
  Math.min(
    ...TOOL_NAMES.map((name) => (names.includes(name) ? TOOLS[name].pauseLimitMs : undefined) ?? Infinity),
  );
