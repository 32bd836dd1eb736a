import { SECOND, describeSize, parseSize } from '../../base/units.js';
import {
  type Tool,
  type ToolVerdict,
  ACCESS_REFUSED,
  SIZE,
  WRONG_OPTIONS,
  bytesProgress,
  verdict,
} from './tool.js';

/** 1 and 2 are a wrong call and any other error, but which is which depends on the version. */
const EXITS: Record<number, ToolVerdict> = {
  5: verdict('retry', 'failed', 'an error that may pass'),
  7: verdict('fatal', 'failed', 'an error that retries will not mend'),
  8: verdict('warning', 'limit-reached', 'it stopped at --max-transfer'),
  9: verdict('success', 'done', 'there was nothing to transfer'),
  10: verdict('warning', 'limit-reached', 'it stopped at --max-duration'),
};

const STATS = String.raw`(?:(?:NOTICE|INFO) *:|Transferred:)\s+(${SIZE}) / (${SIZE}), `;

export const rcloneTool: Tool = {
  exitOf: (code) => EXITS[code],
  messages: [
    [/didn't find section in config file|unknown (command|flag|shorthand flag)/, WRONG_OPTIONS],
    [/invalid_grant/, ACCESS_REFUSED],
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
