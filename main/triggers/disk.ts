import { pluggedDisks } from '../platform/plugged-disks.js';
import type { TriggerSource } from './source.js';

/** Fires with `{paths}` for the disks that have been mounted since the last look. */
export const watchDisks: TriggerSource<'disk'> = (_disk, { parts, fire }) => {
  let known: string[] | undefined;
  let cancel: (() => void) | undefined;
  let isStopped = false;
  async function look(): Promise<void> {
    const system = await parts.platform.probes();
    const places = (await pluggedDisks(system).catch(() => undefined))?.map(({ place }) => place) ?? known;
    if (isStopped) return;
    const paths = places?.filter((place) => known && !known.includes(place)) ?? [];
    known = places;
    if (paths.length) void fire({ paths });
    cancel = parts.clock.after(system.pollMs, () => void look());
  }
  void look();
  return {
    stop() {
      isStopped = true;
      cancel?.();
    },
  };
};
