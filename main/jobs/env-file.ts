import { parse } from 'dotenv';
import { badInput } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';

export interface EnvFiles {
  variables: Record<string, string>;
  /** Of the lines that were passed over. They quote nothing, since any line may hold a password. */
  notes: string[];
}

/** A text file has no NUL, so it can stand in for another character. */
const STAND_IN = '\0';

/** The parser takes any `#` for a comment, which would cut `a#b` short. In a shell, a comment follows a space. */
export function parseEnv(text: string): Record<string, string> {
  const parsed = parse(text.replace(/(?<=[^\s'"`])#/g, STAND_IN));
  return Object.fromEntries(
    Object.entries(parsed).map(([name, value]) => [name, value.replaceAll(STAND_IN, '#')]),
  );
}

function idleLines(text: string, variables: Record<string, string>): number[] {
  const withinValues = new Set(
    Object.values(variables).flatMap((value) => value.split('\n').map((line) => line.trim())),
  );
  const isIdle = (line: string) =>
    !/^(#|$)/.test(line) &&
    !Object.keys(parseEnv(line)).length &&
    !withinValues.has(line.replace(/['"`]\s*(#.*)?$/, '').trim()) &&
    !/^['"`]$/.test(line);
  return text.split('\n').flatMap((line, index) => (isIdle(line.trim()) ? index + 1 : []));
}

/** A later file wins. It waits for the disk. */
export async function readEnvFiles(files: string[]): Promise<EnvFiles> {
  const read: EnvFiles = { variables: {}, notes: [] };
  for (const file of files) {
    const text = await readTextFile(file);
    const variables = parseEnv(text);
    const idle = idleLines(text, variables);
    if (idle.length && !Object.keys(variables).length)
      throw badInput(`${file}, line ${idle[0]}: sets no variable; write NAME=VALUE`);
    read.notes.push(...idle.slice(0, 10).map((line) => `${file}, line ${line}: sets no variable`));
    Object.assign(read.variables, variables);
  }
  return read;
}
