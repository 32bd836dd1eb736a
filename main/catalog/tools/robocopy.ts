import { SECOND, plural } from '../../base/units.js';
import { type Tool, verdict } from './tool.js';

export const robocopyTool: Tool = {
  // The code is a sum: 1 for files copied, 2 for extra files, 4 for mismatches, 8 for failures, 16 for a bad call.
  exitOf(code) {
    if (code >= 16) return verdict('fatal', 'failed', 'it could not copy anything');
    if (code >= 8) return undefined;
    if (code >= 4) return verdict('warning', 'files-mismatched', 'some files or folders did not match');
    return verdict('success', 'done', 'done');
  },
  stop: { signal: 'INT', waitMs: 10 * SECOND },
  progressOf(line) {
    const percent = /^\s*([\d.]+)%\s*$/.exec(line)?.[1];
    return percent ? { fraction: null, text: `${percent}% of a file` } : undefined;
  },
  // The table's words are translated. Its second row of six whole numbers counts files: all, and then those copied.
  summaryOf(output) {
    const copied = [...output.matchAll(/^.+: +\d+ +(\d+)(?: +\d+){4}\s*$/gm)][1]?.[1];
    return copied && `${plural(Number(copied), 'file')} copied`;
  },
};
