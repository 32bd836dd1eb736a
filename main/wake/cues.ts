import fs from 'node:fs';
import path from 'node:path';
import { NEEDS } from '../catalog/needs/index.js';
import { diskNamed } from '../catalog/needs/mounted.js';
import type { Engine } from '../engine/index.js';
import type { BackendName, Cue } from '../platform/entries.js';
import type { SystemProbes } from '../platform/probes.js';
import { locateTyped } from '../platform/shares.js';
import type { Site } from './record.js';
import { type Wait, waitsOf } from './waits.js';
import { isPluggedPlace } from '../platform/plugged-disks.js';

/** Those that a mount could bring a missing path with: up to the first that exists. */
function foldersAbove(file: string): string[] {
  const folder = path.dirname(file);
  if (folder === path.dirname(folder)) return [];
  return fs.existsSync(folder) ? [folder] : [folder, ...foldersAbove(folder)];
}

async function cuesFor({ need, target }: Wait, system: SystemProbes): Promise<Cue[]> {
  const { signal } = NEEDS[need];
  if (signal === 'power' || signal === 'network') return [{ kind: signal, name: '' }];
  if (need === 'host' || need === 'vpn') return [{ kind: 'network', name: '' }];
  if (need === 'disks') {
    const each = (JSON.parse(target) as string[]).map((folder) =>
      cuesFor({ need: 'path', target: folder, test: undefined }, system),
    );
    return (await Promise.all(each))
      .flat()
      .filter(({ kind, name }) => kind === 'mount' && isPluggedPlace(name));
  }
  if (need !== 'path' && need !== 'mounted') return [];
  const disk = need === 'mounted' ? diskNamed(target) : target;
  if (typeof disk !== 'string') return [{ kind: 'label', name: disk.label }];
  const { real, share } = await locateTyped(disk, system);
  // The OS must not be sent to look at a share: a dead one would hang it.
  if (share || real.startsWith('\\\\')) return [{ kind: 'network', name: '' }];
  if (need === 'mounted') return [{ kind: 'mount', name: real }];
  const mounts = [real, ...foldersAbove(real)].map((name): Cue => ({ kind: 'mount', name }));
  return [{ kind: 'path', name: real }, ...mounts];
}

/** The events that could end a job's wait, of those that this back end can start Lull on. */
export async function cuesOf(
  { engine, platform }: Site & { engine: Engine },
  backend: BackendName,
): Promise<Cue[]> {
  const { hears } = await platform.scheduler(backend);
  if (!hears) return [];
  const [tests, system] = await Promise.all([platform.shellTests?.(), platform.probes()]);
  const found = await Promise.all(
    waitsOf(engine, tests).map(async (wait) => (wait ? cuesFor(wait, system) : [])),
  );
  return [
    ...new Map(
      found
        .flat()
        .filter(hears)
        .map((cue) => [`${cue.kind} ${cue.name}`, cue]),
    ).values(),
  ];
}
