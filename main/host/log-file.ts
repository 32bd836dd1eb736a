import type { Level } from '../base/own-log.js';
import { logTo } from '../base/own-log.js';
import { HOUR, localTime } from '../base/units.js';
import type { Role } from '../contract/views.js';
import type { Redactor } from '../secrets/redactor.js';

/** At this size the file becomes `lull.old.log`, in place of the one before. */
const MAX_BYTES = 1_000_000;
const MAX_LINE = 2000;
/** A warning that comes again and again, such as from a poll, is written once in this time. */
const REPEAT_AFTER = HOUR;
const MAX_REMEMBERED = 200;

type Write = (level: Level, line: string) => void;

/** Each line is appended at once, so there is no timer, and nothing to lose in a crash. */
async function openLog(file: string): Promise<Write> {
  const logger = (await import('electron-log/node.js')).default.create({ logId: file });
  // The library reports its own errors there, and a log that cannot be written has nobody to tell.
  logger.transports.console.writeFn = () => undefined;
  logger.transports.console.level = false;
  Object.assign(logger.transports.file, {
    resolvePathFn: () => file,
    maxSize: MAX_BYTES,
    transforms: [({ data }: { data: string[] }) => data[0]],
    writeOptions: { flag: 'a', mode: 0o600, encoding: 'utf8' },
  });
  return (level, line) => logger[level](line);
}

/** Others' text must neither pass for a line of its own nor reach a terminal as a control code. */
const oneLine = (text: string): string =>
  text.slice(0, MAX_LINE).replace(/\p{Cc}/gu, (control) =>
    JSON.stringify(control)
      .slice(1, -1)
      .replace(/\p{Cc}/u, '?'),
  );

/** Sends Lull's own log to its file, until the function that it returns is called. The library loads at the first line. */
export function logToFile(file: string, role: Role, redactor: Pick<Redactor, 'text'>): () => Promise<void> {
  const warned = new Map<string, number>();
  let opening: Promise<Write> | undefined;
  const stop = logTo((level, text) => {
    const now = new Date();
    if (level !== 'info') {
      if (Math.abs(now.getTime() - (warned.get(text) ?? 0)) < REPEAT_AFTER) return;
      if (warned.size >= MAX_REMEMBERED) warned.clear();
      warned.set(text, now.getTime());
    }
    const line = `${localTime(now.toISOString())} ${role} ${level}: ${oneLine(redactor.text(text))}`;
    void (opening ??= openLog(file)).then((write) => write(level, line));
  });
  return async () => {
    stop();
    await opening;
  };
}
