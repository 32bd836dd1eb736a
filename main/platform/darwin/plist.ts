import os from 'node:os';
import path from 'node:path';
import { xmlText } from '../../base/quote.js';

type Value = string | number | boolean | Value[] | { [key: string]: Value | undefined };

function linesOf(value: Value): string[] {
  if (typeof value === 'string') return [`<string>${xmlText(value)}</string>`];
  if (typeof value === 'number') return [`<integer>${value}</integer>`];
  if (typeof value === 'boolean') return [`<${value}/>`];
  const wrap = (tag: string, lines: string[]) => [
    `<${tag}>`,
    ...lines.map((line) => `  ${line}`),
    `</${tag}>`,
  ];
  if (Array.isArray(value)) return wrap('array', value.flatMap(linesOf));
  const entries = Object.entries(value).flatMap(([key, entry]) =>
    entry === undefined ? [] : [`<key>${xmlText(key)}</key>`, ...linesOf(entry)],
  );
  return wrap('dict', entries);
}

export const plist = (value: Value): string => `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
${linesOf(value).join('\n')}
</plist>
`;

export const agentFile = (label: string): string =>
  path.join(os.homedir(), 'Library', 'LaunchAgents', `${label}.plist`);
