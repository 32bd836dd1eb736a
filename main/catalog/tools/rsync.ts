import { SECOND, describeSize, parseSize, plural } from '../../base/units.js';
import {
  type Tool,
  type ToolVerdict,
  ACCESS_REFUSED,
  SAVED_NOTHING,
  WRONG_OPTIONS,
  connectionLost,
  verdict,
} from './tool.js';

const EXITS: Record<number, ToolVerdict> = {
  1: WRONG_OPTIONS,
  2: verdict('fatal', 'failed', 'the two sides cannot talk to each other'),
  4: verdict('fatal', 'failed', 'one side cannot do what was asked'),
  10: connectionLost('the connection failed'),
  12: { ...connectionLost('the connection broke'), isVague: true },
  24: verdict('warning', 'files-vanished', 'some files vanished before they were copied'),
  30: connectionLost('the transfer timed out'),
  35: connectionLost('the connection timed out'),
  // That of ssh, which rsync passes on.
  255: { ...connectionLost('ssh could not connect'), isVague: true },
};

/** Digits in groups, or with `-h` a number and a letter. */
const bytesOf = (text: string): number =>
  /[KMGT]$/.test(text) ? parseSize(text.replace(',', '.')) : Number(text.replace(/\D/g, ''));

export const rsyncTool: Tool = {
  exitOf: (code) => EXITS[code],
  // ssh names the ways of logging in that it has tried. A file's error has a number there.
  messages: [[/Permission denied \([a-z]|Host key verification failed|@ERROR: auth failed/, ACCESS_REFUSED]],
  // With `--stats`.
  failureIn: (output) =>
    /^Number of files: (0|\S+ \(dir: [\d,.]+\))$/m.test(output) ? SAVED_NOTHING : undefined,
  stop: { signal: 'TERM', waitMs: 10 * SECOND },
  // With `--info=progress2`, or for each file with `--progress`.
  progressOf(line) {
    const [, bytes, percent] = /^ *(\d[\d,.]*[KMGT]?) +(\d+)% +\S+B\/s /.exec(line) ?? [];
    return bytes
      ? { fraction: Math.min(1, Number(percent) / 100), text: describeSize(bytesOf(bytes)) }
      : undefined;
  },
  // With `--stats`, or less of it with `-v`.
  summaryOf(output) {
    const [, files, bytes] =
      /Number of (?:regular )?files transferred: (\S+)[^]*?Total transferred file size: (\S+)/.exec(output) ??
      [];
    if (files && bytes) return `${plural(bytesOf(files), 'file')}, ${describeSize(bytesOf(bytes))} copied`;
    const sent = /^sent (\S+) bytes/m.exec(output)?.[1];
    return sent && `${describeSize(bytesOf(sent))} sent`;
  },
};
