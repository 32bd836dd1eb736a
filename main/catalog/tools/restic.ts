import { MINUTE, SECOND, describeSize, parseSize, plural } from '../../base/units.js';
import {
  type Tool,
  type ToolVerdict,
  ACCESS_REFUSED,
  DISK_FULL,
  LOCKED,
  NO_REPOSITORY,
  NO_SPACE,
  SAVED_NOTHING,
  SIZE,
  SSH_MESSAGES,
  UNREACHABLE,
  WRONG_PASSWORD,
  bytesProgress,
  verdict,
} from './tool.js';

/** Codes above 3 came with 0.17. Before, all of those were 1. */
const EXITS: Record<number, ToolVerdict> = {
  3: verdict('warning', 'files-unreadable', 'some files could not be read'),
  10: NO_REPOSITORY,
  11: LOCKED,
  12: WRONG_PASSWORD,
};

/** With `--json` it says in JSON which file it could not read, and from 0.17 why it has failed. */
function inWords(line: string): string {
  const field = (name: string) =>
    new RegExp(`^\\{.*"${name}":"((?:[^"\\\\]|\\\\.)*)"`).exec(line)?.[1]?.split('\\n')[0];
  const item = field('item');
  return field('message') ?? (item ? `error reading ${item}` : line);
}

const STATUS = new RegExp(
  String.raw`^\[[\d:]+\] (?:([\d.]+)%  )?\d+ files (${SIZE}),(?: total \d+ files (${SIZE}))?`,
);

/** A number from the last line of `--json` output that has it. */
function fieldOf(output: string, name: string): number | undefined {
  const digits = [...output.matchAll(new RegExp(`"${name}":(\\d+)`, 'g'))].at(-1)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export const backedUp = (fresh: number, changed: number, bytes: number): string =>
  `${plural(fresh, 'new file')}, ${changed ? `${changed} changed, ` : ''}${describeSize(bytes)} added`;

/** From 0.18 it tries to open a repository for a quarter of an hour, and says each time what went wrong. */
const whileOpening = (cause: string) =>
  new RegExp(`(unable to open config file|<config/.*returned error).*(${cause})`, 'i');

export const resticTool: Tool = {
  exitOf: (code) => EXITS[code],
  messages: [
    [/wrong password or no key found|empty password is not/, WRONG_PASSWORD],
    ...SSH_MESSAGES,
    // A cloud says of a wrong key, too, that it "does not exist".
    [whileOpening('Access ?Key|Access ?Denied|signature|Forbidden|Unauthorized'), ACCESS_REFUSED],
    [whileOpening('dial tcp|no such host|i/o timeout|handshake timeout'), UNREACHABLE],
    [whileOpening('bucket does not exist'), NO_REPOSITORY],
    [
      /unable to open config file.*(no such file|n[o']t exist|cannot find|Object Not Found|\b404\b)/i,
      NO_REPOSITORY,
    ],
    [/repository is already locked/, LOCKED],
    [NO_SPACE, DISK_FULL],
  ],
  insists: /^((Stat|Load)\(<config\/|Remove\(<(snapshot|index|data)\/).* returned error, retrying/gm,
  inWords,
  // Where `forget` could not remove snapshots it gives 0, and from 0.19 the 3 of a backup's warning.
  failureIn: (output) =>
    /^processed 0 files|"total_files_processed":0\b/m.test(output)
      ? SAVED_NOTHING
      : /failed to remove one or more snapshots|unable to remove \S+ from the repository/.exec(output)?.[0],
  // Before 0.17, TERM leaves the lock, and so does INT in the moment in which the lock is taken.
  stop: { signal: 'INT', waitMs: MINUTE, startUpMs: 5 * SECOND },
  // Well within the half hour after which restic takes a lock for stale.
  pauseLimitMs: 15 * MINUTE,
  reportsWith: { RESTIC_PROGRESS_FPS: '1' },
  progressOf(line) {
    if (line.startsWith('{"message_type":"status"'))
      return bytesProgress(fieldOf(line, 'bytes_done') ?? 0, fieldOf(line, 'total_bytes'));
    const [, percent, done, total] = STATUS.exec(line) ?? [];
    // There is a percentage once it has counted all files.
    if (done) return bytesProgress(parseSize(done), percent && total ? parseSize(total) : undefined);
    const [, share, text] = /^\[[\d:]+\] ([\d.]+)% {2}(\d+ \/ \d+ .*)/.exec(line) ?? [];
    return text ? { fraction: Number(share) / 100, text } : undefined;
  },
  continuesProgress: /^(\/|[A-Z]:\\)/,
  summaryOf(output) {
    const inJson = fieldOf(output, 'files_new');
    if (inJson !== undefined)
      return backedUp(inJson, fieldOf(output, 'files_changed') ?? 0, fieldOf(output, 'data_added') ?? 0);
    const [, fresh, changed, added] =
      new RegExp(String.raw`Files: +(\d+) new, +(\d+) changed[^]*?Added to the repo\w*: (${SIZE})`).exec(
        output,
      ) ?? [];
    if (added) return backedUp(Number(fresh), Number(changed), parseSize(added));
    const removed = /^remove (\d+) snapshots/m.exec(output)?.[1];
    return removed
      ? `${plural(Number(removed), 'snapshot')} removed`
      : /^no errors were found/m.exec(output)?.[0];
  },
};
