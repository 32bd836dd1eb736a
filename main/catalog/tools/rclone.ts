import { SECOND, describeSize, parseSize } from '../../base/units.js';
import { type ExitKind, SIZE, type Tool, bytesProgress } from './tool.js';

/** 1 and 2 are a wrong call and any other error, but which is which depends on the version. */
const EXITS: Record<number, [ExitKind, string]> = {
  5: ['retry', 'an error that may pass'],
  7: ['fatal', 'an error that retries will not mend'],
  8: ['warning', 'it stopped at --max-transfer'],
  9: ['success', 'there was nothing to transfer'],
  10: ['warning', 'it stopped at --max-duration'],
};

const STATS = String.raw`(?:(?:NOTICE|INFO) *:|Transferred:)\s+(${SIZE}) / (${SIZE}), `;

export const rcloneTool: Tool = {
  exitOf: (code) => EXITS[code],
  messages: [
    [/didn't find section in config file|unknown (command|flag|shorthand flag)|invalid_grant/, 'fatal'],
  ],
  stop: { signal: 'INT', waitMs: 10 * SECOND },
  reportsWith: { RCLONE_STATS: '1s', RCLONE_STATS_LOG_LEVEL: 'NOTICE', RCLONE_STATS_ONE_LINE: 'true' },
  progressOf(line) {
    const [, done, total] = new RegExp(STATS).exec(line) ?? [];
    return done && total ? bytesProgress(parseSize(done), parseSize(total)) : undefined;
  },
  summaryOf(output) {
    const done = [...output.matchAll(new RegExp(STATS, 'g'))].at(-1)?.[1];
    return done && (parseSize(done) ? `${describeSize(parseSize(done))} transferred` : 'Nothing to transfer');
  },
};
