import type { Found, PlannedImport } from '../contract/imports.js';
import type { JobSpec } from '../engine/index.js';
import { uniqueNames } from '../jobs/names.js';

/** What the original said, and none of what the user may have changed since: name, needs, pause. */
function identityOf(spec: JobSpec): string {
  const { command, stdin, steps, remind, watch, cron, calendar, every, at, days, timezone, on, env } = spec;
  const work = [command, stdin, steps?.map((step) => step.command), remind, watch?.url];
  return JSON.stringify([
    work,
    cron,
    calendar,
    every,
    at,
    days,
    timezone,
    on,
    Object.entries(env ?? {}).sort(),
  ]);
}

/** Tells what is new from what Lull has already, and gives each new job a name that is free. */
export function planImport(found: Found[], existing: JobSpec[]): Omit<PlannedImport, 'schedule'>[] {
  // A list for each, since a line that is there twice runs twice.
  const known = new Map<string, string[]>();
  for (const spec of existing) {
    const identity = identityOf(spec);
    (known.get(identity) ?? known.set(identity, []).get(identity))?.push(spec.name);
  }
  const byName = new Map(existing.map((spec) => [spec.name, spec]));
  const unique = uniqueNames(byName.keys());
  return found.map((one) => {
    const { job, format, warnings } = one;
    const alike = known.get(identityOf(job)) ?? [];
    const [same] = alike.splice(Math.max(0, alike.indexOf(job.name)), 1);
    if (same !== undefined) return { ...one, job: { ...job, name: same }, isNew: false };
    // A crontab's lines have no names of their own, and two feeds may share a title, so there a name proves nothing.
    if (format === 'crontab' || format === 'opml' || !byName.get(job.name)?.tags?.includes(format))
      return { ...one, job: { ...job, name: unique(job.name) }, isNew: true };
    const note =
      'it was imported before, and now differs from the job in Lull; remove that job to import it anew';
    return { ...one, warnings: [note, ...warnings], isNew: false };
  });
}
