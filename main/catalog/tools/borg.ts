import { MINUTE, describeSize, parseSize, plural } from '../../base/units.js';
import {
  type Tool,
  type ToolVerdict,
  DISK_FULL,
  LOCKED,
  NO_REPOSITORY,
  NO_SPACE,
  SAVED_NOTHING,
  SIZE,
  SSH_MESSAGES,
  WRONG_PASSWORD,
  connectionLost,
  verdict,
} from './tool.js';

const CLOSED = connectionLost('the connection was closed');
export const NO_KEY_FILE = verdict(
  'fatal',
  'no-key-file',
  "the repository's key file is not on this computer",
);
const WARNED = verdict('warning', 'files-unreadable', 'it reached its end, but warned on the way');

/** Codes above 2 are those of 2.0, and of 1.4 with `BORG_EXIT_CODES=modern`. Otherwise every error is 2. */
const EXITS: Record<number, ToolVerdict> = {
  13: NO_REPOSITORY,
  14: DISK_FULL,
  15: { ...NO_REPOSITORY, summary: 'that is not a repository' },
  52: { ...WRONG_PASSWORD, summary: 'the passphrase is wrong' },
  73: LOCKED,
  80: CLOSED,
  81: CLOSED,
  87: connectionLost('the connection broke'),
};

export const borgTool: Tool = {
  exitOf: (code) => (code === 1 || (code >= 100 && code <= 127) ? WARNED : EXITS[code]),
  messages: [
    ...SSH_MESSAGES,
    [/No key file for repository/, NO_KEY_FILE],
    [/[Pp]assphrase supplied .* is incorrect/, WRONG_PASSWORD],
    [/^Repository .* does not exist|is not a valid repository/, NO_REPOSITORY],
    [/Failed to create\/acquire the lock .*\(timeout\)/, LOCKED],
    [/^Connection closed by remote host|^Connection to remote host is broken/, CLOSED],
    [NO_SPACE, DISK_FULL],
  ],
  // A source that is missing is only a warning to it. With `--stats` or `--json`.
  failureIn: (output) => (/^Number of files: 0$|^ +"nfiles": 0,/m.test(output) ? SAVED_NOTHING : undefined),
  // On INT it writes a checkpoint, from which the next run goes on.
  stop: { signal: 'INT', waitMs: MINUTE },
  // Its lock keeps everyone else out of the repository.
  pauseLimitMs: 15 * MINUTE,
  // With `--progress`. It does not know how much is to come.
  progressOf(line) {
    const [, read, files] = new RegExp(String.raw`^(${SIZE}) O .*?(\d+) N `).exec(line) ?? [];
    return read
      ? { fraction: null, text: `${describeSize(parseSize(read))}, ${plural(Number(files), 'file')}` }
      : undefined;
  },
  continuesProgress: /^(Initializing cache|Saving (files |chunks )?cache|\s*$)/,
  // With `--stats`.
  summaryOf(output) {
    const [, files, added] =
      new RegExp(String.raw`Number of files: (\d+)[^]*?This archive: .* (${SIZE})\n`).exec(output) ?? [];
    return added && `${plural(Number(files), 'file')}, ${describeSize(parseSize(added))} added`;
  },
};
