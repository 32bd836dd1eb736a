import { logged } from '../base/own-log.js';
import { MINUTE } from '../base/units.js';
import { pluggedDisks } from '../platform/plugged-disks.js';
import type { SystemProbes } from '../platform/probes.js';
import type { TriggerSource } from './source.js';

/** Fires with `{paths}` for the disks that have been mounted since the last scan. */
export const watchDisks: TriggerSource<'disk'> = (_disk, { parts, fire }) => {
  let known: string[] | undefined;
  let cancel: (() => void) | undefined;
  let isStopped = false;
  async function scan(system: SystemProbes): Promise<void> {
    cancel?.();
    // Before the table is read, so that no change falls in between.
    const again = () => void (line = line.then(() => (isStopped ? undefined : scan(system))));
    cancel = system.watchMounts?.(again) ?? parts.clock.after(MINUTE, again);
    const places =
      (await pluggedDisks(system).catch(logged('listing disks')))?.map(({ place }) => place) ?? known;
    const paths = places?.filter((place) => known && !known.includes(place)) ?? [];
    known = places;
    if (paths.length && !isStopped) void fire({ paths });
  }
  let line = parts.platform.probes().then(scan);
  return {
    async stop() {
      isStopped = true;
      await line;
      cancel?.();
    },
  };
};
