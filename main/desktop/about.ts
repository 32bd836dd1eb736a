import fs from 'node:fs/promises';
import { packagePath } from '../base/paths.js';
import type { About, Licence } from '../contract/channels.js';

export async function about(): Promise<About> {
  const { electron, chrome, node } = process.versions;
  const built = JSON.parse(await fs.readFile(packagePath('dist', 'licences.json'), 'utf8')) as Licence[];
  return {
    runtime: `Electron ${electron}, Chromium ${chrome}, Node ${node}`,
    // The Electron that runs may be another than the one that the build saw.
    licences: built.map((entry) => (entry.name === 'electron' ? { ...entry, version: electron } : entry)),
  };
}
