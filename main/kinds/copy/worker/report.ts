import { codeOf, messageOf } from '../../../base/errors.js';
import { describeSize, listed, plural } from '../../../base/units.js';
import { plainFailure, warningOf } from '../../../catalog/problems.js';
import type { Outcome, Task } from '../../../engine/index.js';
import { type RawPath, lstatOf, textOf } from '../../../platform/files.js';
import type { LogWriter } from '../../../store/logs.js';
import type { Arrival } from './landing.js';

/** Nothing more can be written after one of these. */
const FINAL: Partial<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk is full',
  EROFS: 'the disk is read-only',
};

export const finalCause = (error: unknown): string | undefined => FINAL[codeOf(error) ?? ''];

/** What a copy has done, for its log, its progress and its result. */
export class Report {
  /** `failed` counts files, and `unreadFolders` the folders whose files could not even be counted. */
  readonly tally = {
    copied: 0,
    unchanged: 0,
    failed: 0,
    bytes: 0,
    excluded: 0,
    special: 0,
    inCloud: 0,
    linksLeftOut: 0,
    unreadFolders: 0,
  };
  /** The part that a large file is being written to. */
  growing: RawPath | undefined;
  /** Also what has not landed yet. */
  readonly written = { files: 0, bytes: 0 };
  /** A fault has lain with the target. One that lies with an original makes no failure while the rest is up to date. */
  hasFailedToWrite = false;
  private firstFault: string | undefined;
  private readonly remarks = { count: 0, first: '' };
  private lines: string[] = [];

  constructor(
    private readonly task: Task,
    private readonly log: LogWriter,
  ) {}

  say(line: string): void {
    if (this.lines.push(line) >= 2000) this.flush();
  }

  flush(): void {
    if (this.lines.length) this.log.write(`${this.lines.join('\n')}\n`);
    this.lines = [];
  }

  /** Hands on the log's lines, and how far the copy is. */
  show(): void {
    this.flush();
    const { files, bytes } = this.written;
    const all = bytes + ((this.growing && lstatOf(this.growing)?.size) || 0);
    const looked = `Looked at ${plural(files + this.tally.unchanged + this.tally.failed, 'file')}`;
    this.task.setProgress({ fraction: null, text: all ? `${looked}, copied ${describeSize(all)}` : looked });
  }

  arrived({ name, size, remark }: Arrival): void {
    this.tally.copied += 1;
    this.tally.bytes += size;
    const line = remark ? `${textOf(name)}: ${remark}` : textOf(name);
    if (remark && !this.remarks.count++) this.remarks.first = line;
    this.say(line);
  }

  /** `files` is how many are left out with it, or null for a folder that cannot be read. */
  failed(name: RawPath, error: unknown, files: number | null = 1): void {
    const fault = `${textOf(name)}: ${messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*/s, '$1')}`;
    this.firstFault ??= fault;
    this.tally.failed += files ?? 0;
    this.tally.unreadFolders += Number(files === null);
    this.say(`not copied: ${fault}`);
  }

  outcome(): Outcome {
    const { tally, firstFault, remarks } = this;
    const missed = [
      ...(tally.failed ? [plural(tally.failed, 'file')] : []),
      ...(tally.unreadFolders ? [plural(tally.unreadFolders, 'whole folder')] : []),
    ];
    const summary = firstFault && `${listed(missed, 'and') || 'an empty folder'} could not be copied`;
    const trouble = summary && `${summary}; ${firstFault}`;
    if (summary && !tally.copied && (this.hasFailedToWrite || !tally.unchanged))
      return {
        result: 'failed',
        message: trouble,
        failure: plainFailure(summary, 'files-not-copied'),
        output: tally,
      };
    const remark = remarks.count > 1 ? `${remarks.first} (and ${remarks.count - 1} more)` : remarks.first;
    const done = tally.copied
      ? `Copied ${plural(tally.copied, 'file')} (${describeSize(tally.bytes)})`
      : 'Nothing new to copy';
    const leftOut = [
      tally.special && `left out ${plural(tally.special, 'socket, pipe or device file')}`,
      tally.linksLeftOut && `left out ${plural(tally.linksLeftOut, 'link')}, which cannot be made there`,
      tally.inCloud && `left out ${plural(tally.inCloud, 'file')} that only a cloud has`,
    ];
    return {
      result: 'succeeded',
      message: [done, ...leftOut].filter(Boolean).join('; '),
      warnings: [
        ...(summary ? [warningOf('files-not-copied', summary, trouble)] : []),
        ...(remark
          ? [
              warningOf(
                'files-copied-otherwise',
                `the copy differs for ${plural(remarks.count, 'file')}`,
                remark,
              ),
            ]
          : []),
      ],
      output: tally,
    };
  }
}
