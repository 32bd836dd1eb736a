import fs from 'node:fs';
import path from 'node:path';
import { badInput, codeOf, messageOf } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import type { Findings, ImportFormat } from '../contract/imports.js';
import { anacrontabImporter } from './anacrontab.js';
import { crontabFindings } from './crontab.js';
import { type Importer, faultOf } from './importer.js';
import { launchdImporter } from './launchd.js';
import { opmlImporter } from './opml.js';
import { schtasksImporter } from './schtasks.js';
import { systemdImporter } from './systemd.js';

export const IMPORTERS: Record<ImportFormat, Importer> = {
  crontab: {
    owns: (name) => /^[\w-]+$/.test(name),
    read: async (file) => crontabFindings(await readTextFile(file), { file }),
  },
  systemd: systemdImporter,
  launchd: launchdImporter,
  schtasks: schtasksImporter,
  anacrontab: anacrontabImporter,
  opml: opmlImporter,
};

export const together = (all: Findings[]): Findings => ({
  found: all.flatMap(({ found }) => found),
  warnings: all.flatMap(({ warnings }) => warnings),
});

/** A folder's own files, and systemd's enabled instances, which have no file but their link. */
function filesIn(folder: string, importer: Importer): string[] {
  const names = fs.readdirSync(folder).sort();
  const isFolder = (name: string) =>
    fs.statSync(path.join(folder, name), { throwIfNoEntry: false })?.isDirectory();
  const instances = names
    .filter((name) => name.endsWith('.wants') && isFolder(name))
    .flatMap((wants) => fs.readdirSync(path.join(folder, wants)).filter((name) => /@[^.]/.test(name)));
  const hasInstance = (name: string) =>
    name.includes('@.') && instances.some((one) => one.replace(/@.+\./, '@.') === name);
  return [...new Set([...names, ...instances])]
    .filter((name) => importer.owns(name) && !isFolder(name) && !hasInstance(name))
    .map((name) => path.join(folder, name));
}

/** Reads files and folders. A file that gives no job gets a warning, and the rest go on. */
export async function readForeign(format: ImportFormat, places: string[]): Promise<Findings> {
  const importer = IMPORTERS[format];
  const files = places.flatMap((place) => {
    try {
      return place !== '-' && fs.statSync(place).isDirectory() ? filesIn(place, importer) : place;
    } catch (error) {
      if (codeOf(error) === 'ENOENT' && place.includes('@')) return place;
      throw badInput(
        `cannot read ${place}: ${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}`,
      );
    }
  });
  const all: Findings[] = [];
  for (const file of new Set(files)) {
    try {
      const { found, warnings } = await importer.read(file);
      all.push({ found, warnings: warnings.map((warning) => `${path.basename(file)}, ${warning}`) });
    } catch (error) {
      all.push({ found: [], warnings: [`${path.basename(file)}: skipped: ${faultOf(error)}`] });
    }
  }
  const { found, warnings } = together(all);
  // `backup.*` names a timer, and also its service, which leads back to it.
  const once =
    format === 'systemd' ? [...new Map(found.map((one) => [JSON.stringify(one), one])).values()] : found;
  return { found: once, warnings };
}
