import type { LogWriter } from '../store/logs.js';

/** Puts `label` before each line, for work that shares its log with other work under way. */
export function labelledLog(log: LogWriter, label: string): LogWriter {
  const prefix = Buffer.from(`[${label}] `).toString('latin1');
  let isAtLineStart = true;
  return {
    write(chunk, stream) {
      const text = Buffer.from(chunk).toString('latin1');
      if (!text) return;
      const labelled = (isAtLineStart ? prefix : '') + text.replace(/\n(?!$)/g, () => `\n${prefix}`);
      isAtLineStart = text.endsWith('\n');
      log.write(Buffer.from(labelled, 'latin1'), stream);
    },
  };
}
