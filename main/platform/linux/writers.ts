import fs from 'node:fs';

/** A process may end, or belong to another user, and then tells nothing. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Those of these real paths that a program has open for writing. A descriptor's link has the mode of its opening. */
export function beingWritten(files: string[]): string[] {
  const pids = (ifReadable(() => fs.readdirSync('/proc')) ?? []).filter((name) => /^\d+$/.test(name));
  return pids.flatMap((pid) =>
    (ifReadable(() => fs.readdirSync(`/proc/${pid}/fd`)) ?? []).flatMap((fd) => {
      const link = `/proc/${pid}/fd/${fd}`;
      const file = ifReadable(() => fs.readlinkSync(link));
      if (!file || !files.includes(file)) return [];
      return (ifReadable(() => fs.lstatSync(link).mode) ?? 0) & fs.constants.S_IWUSR ? file : [];
    }),
  );
}
