import { describeSize } from '../../base/units.js';

/** What an exit code comes to. `fatal` is a failure that no retry can mend. */
export type ExitKind = 'success' | 'warning' | 'retry' | 'fatal';

/** What a tool's exit means. `code` and `summary` become those of the job's problem. */
export interface ToolVerdict {
  kind: ExitKind;
  code: string;
  summary: string;
  /** The exit code stands for several causes, so a line of the output may say more. */
  isVague?: boolean;
}

export const verdict = (kind: ExitKind, code: string, summary: string): ToolVerdict => ({
  kind,
  code,
  summary,
});

/* The errors that several tools have. */
export const WRONG_PASSWORD = verdict('fatal', 'wrong-password', 'the password is wrong');
export const NO_REPOSITORY = verdict('fatal', 'no-repository', 'the repository does not exist');
export const LOCKED = verdict('retry', 'repository-locked', 'the repository is locked');
export const ACCESS_REFUSED = verdict('fatal', 'access-refused', 'the server refuses the key or the login');
export const DISK_FULL = verdict('fatal', 'disk-full', 'a disk is full');
export const WRONG_OPTIONS = verdict('fatal', 'wrong-options', 'its options are wrong');
export const connectionLost = (summary: string): ToolVerdict => verdict('retry', 'connection-lost', summary);
export const UNREACHABLE = connectionLost('the server cannot be reached');
export const UNKNOWN_HOST = verdict(
  'fatal',
  'host-key-unknown',
  "the server's host key has not been confirmed",
);
export const CHANGED_HOST = verdict(
  'fatal',
  'host-key-changed',
  "the server's host key is not the one that was confirmed",
);
/** What ssh says, which the tools pass on. */
export const SSH_MESSAGES: [RegExp, ToolVerdict][] = [
  [/REMOTE HOST IDENTIFICATION HAS CHANGED/, CHANGED_HOST],
  [/Host key verification failed/, UNKNOWN_HOST],
  [
    /Permission denied \((publickey|password|keyboard|gssapi)|Too many authentication failures/,
    ACCESS_REFUSED,
  ],
  [/ssh: (Could not resolve hostname|connect to host)/, UNREACHABLE],
];
export const NO_SPACE = /no space left on device|Insufficient free space|not enough space on the disk/i;

/** How far a run has come. */
export interface Progress {
  fraction: number | null;
  text: string | null;
}

/** What Lull knows of a backup program, from that program's own manual. Its process has the profile's name. */
export interface Tool {
  /** Codes that are left out are plain failures. */
  exitOf(code: number): ToolVerdict | undefined;
  /** Lines that tell the cause where the exit code does not, as in older versions. The first that matches counts. */
  messages?: [RegExp, ToolVerdict][];
  /** A line that says that it is trying something again which will hardly work. It would go on for minutes. */
  insists?: RegExp;
  /** Puts a line that is meant for programs into words. */
  inWords?(line: string): string;
  /** Why a run has failed, though its exit code says success or warning. */
  failureIn?(output: string): string | undefined;
  /** The signal on which it leaves no lock, and the time that it gets. Until it is `startUpMs` old, none is safe. */
  stop: { signal: 'INT' | 'TERM'; waitMs: number; startUpMs?: number };
  /** It holds a lock, and so is not frozen for longer than this. */
  pauseLimitMs?: number;
  /** Variables that make it report its progress without a terminal. It then does so even while it hangs. */
  reportsWith?: Record<string, string>;
  /** Reads a line that only says how far it has come. Such lines are kept out of the log. */
  progressOf(line: string): Progress | undefined;
  /** A line that belongs to the progress report before it. */
  continuesProgress?: RegExp;
  /** One line from the end of its output. */
  summaryOf(output: string): string | undefined;
}

/** "1.2 of 2.9 GB" */
export function bytesProgress(done: number, total: number | undefined): Progress {
  if (!total) return { fraction: null, text: describeSize(done) };
  const part = describeSize(done);
  const whole = describeSize(total);
  const sharesUnit = part.split(' ')[1] === whole.split(' ')[1];
  return {
    fraction: Math.min(1, done / total),
    text: `${sharesUnit ? part.split(' ')[0] : part} of ${whole}`,
  };
}

/** A size as the tools print it. */
export const SIZE = String.raw`[\d.]+ ?(?:[kKMGT]i?)?B`;

export const SAVED_NOTHING = 'it saved no file at all; the source may be missing, empty or a link';
