import { MINUTE, describeSize, parseSize, plural } from '../../base/units.js';
import { type ExitKind, SAVED_NOTHING, SIZE, type Tool } from './tool.js';

/** Codes above 2 are those of 2.0, and of 1.4 with `BORG_EXIT_CODES=modern`. Otherwise every error is 2. */
const EXITS: Record<number, [ExitKind, string]> = {
  13: ['fatal', 'the repository does not exist'],
  15: ['fatal', 'that is not a repository'],
  52: ['fatal', 'the passphrase is wrong'],
  73: ['retry', 'the repository is locked'],
  80: ['retry', 'the connection was closed'],
  81: ['retry', 'the connection was closed'],
  87: ['retry', 'the connection broke'],
};

export const borgTool: Tool = {
  exitOf: (code) =>
    code === 1 || (code >= 100 && code <= 127)
      ? ['warning', 'it reached its end, but warned on the way']
      : EXITS[code],
  messages: [
    [
      /[Pp]assphrase supplied .* is incorrect|^Repository .* does not exist|is not a valid repository/,
      'fatal',
    ],
    [
      /Failed to create\/acquire the lock .*\(timeout\)|^Connection closed by remote host|^Connection to remote host is broken/,
      'retry',
    ],
  ],
  // A source that is missing is only a warning to it. With `--stats` or `--json`.
  failureIn: (output) => (/^Number of files: 0$|^ +"nfiles": 0,/m.test(output) ? SAVED_NOTHING : undefined),
  // On INT it writes a checkpoint, from which the next run goes on.
  stop: { signal: 'INT', waitMs: MINUTE },
  // With `--progress`. It does not know how much is to come.
  progressOf(line) {
    const [, read, files] = new RegExp(String.raw`^(${SIZE}) O .*?(\d+) N `).exec(line) ?? [];
    return read
      ? { fraction: null, text: `${describeSize(parseSize(read))}, ${plural(Number(files), 'file')}` }
      : undefined;
  },
  // With `--stats`.
  summaryOf(output) {
    const [, files, added] =
      new RegExp(String.raw`Number of files: (\d+)[^]*?This archive: .* (${SIZE})\n`).exec(output) ?? [];
    return added && `${plural(Number(files), 'file')}, ${describeSize(parseSize(added))} added`;
  },
};
