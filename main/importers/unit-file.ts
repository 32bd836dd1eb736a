import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';

/* systemd's unit files, with their drop-ins, as systemd.unit(5) and systemd.syntax(7) give them. */

export const inHome = (variable: string, ...fallback: string[]) =>
  process.env[variable] || path.join(os.homedir(), ...fallback);

/** Where a user's own units are; the first wins. */
export const ownUnitFolders = (): string[] =>
  [inHome('XDG_CONFIG_HOME', '.config'), inHome('XDG_DATA_HOME', '.local', 'share')].map((folder) =>
    path.join(folder, 'systemd', 'user'),
  );

const sharedFolders = (kind: string): string[] =>
  ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'].map((root) => `${root}/systemd/${kind}`);

/** The folders in which systemd would look for the units that go with `file`. */
export function searchPath(file: string): string[] {
  const folder = path.dirname(path.resolve(file)).replace(/[\\/][^\\/]+\.wants$/, '');
  const standard = [[...ownUnitFolders(), ...sharedFolders('user')], sharedFolders('system')].find(
    (folders) => folders.includes(folder),
  );
  // A unit that is linked from elsewhere has its service beside it there.
  const linked = fs.existsSync(file) ? path.dirname(fs.realpathSync(file)) : folder;
  return [...new Set([...(standard ?? [folder]), linked])];
}

/** Joins continued lines, and leaves out comments, also those in between. */
function logicalLines(text: string): string[] {
  const lines = text
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => !/^[#;]/.test(line));
  return lines
    .join('\n')
    .replace(/(?<!\\)((?:\\\\)*)\\(\n|$)/g, '$1 ')
    .split('\n')
    .filter((line) => line.trim());
}

/** A unit's settings. What is never taken is left over, so that it can be named. */
export class Unit {
  readonly faults: string[] = [];
  private readonly settings: { section: string; key: string; value: string; taken?: boolean }[] = [];

  constructor(
    readonly name: string,
    readonly file: string,
  ) {}

  add(text: string, file: string): void {
    let section = '';
    for (const line of logicalLines(text)) {
      const [, heading, key, value = ''] = /^\[(.+)\]$|^([\w-]+)\s*=\s*(.*)$/s.exec(line) ?? [];
      if (heading) section = heading;
      else if (key && section) this.settings.push({ section, key, value: value.trim() });
      else this.faults.push(`${path.basename(file)}: "${line.slice(0, 60)}" is no setting of a section`);
    }
  }

  /** The settings whose keys match, in order. An empty value clears all those before it. */
  takeAll(section: string, keys: RegExp): { key: string; value: string }[] {
    const matching = this.settings.filter((one) => one.section === section && keys.test(one.key));
    for (const setting of matching) setting.taken = true;
    return matching.slice(matching.findLastIndex(({ value }) => !value) + 1);
  }

  list(section: string, key: string): string[] {
    return this.takeAll(section, new RegExp(`^${key}$`)).map(({ value }) => value);
  }

  last(section: string, key: string): string | undefined {
    return this.list(section, key).at(-1);
  }

  /** The keys that were not taken, but for those that only describe or install the unit. */
  leftOver(): string[] {
    return this.settings.flatMap(({ section, key, taken }) =>
      taken || section === 'Install' || /^(Description|Documentation)$/.test(key) ? [] : key,
    );
  }
}

const templateOf = (name: string): string => name.replace(/@.+\./, '@.');

function dropIns(name: string, folders: string[]): string[] {
  const type = path.extname(name);
  const prefixes = [...(name.split('@')[0] ?? '').matchAll(/-/g)]
    .map(({ index }) => name.slice(0, index + 1) + type)
    .reverse();
  const byName = new Map<string, string>();
  for (const folder of folders) {
    for (const owner of new Set([name, templateOf(name), ...prefixes, type.slice(1)])) {
      const place = path.join(folder, `${owner}.d`);
      for (const file of fs.statSync(place, { throwIfNoEntry: false })?.isDirectory()
        ? fs.readdirSync(place)
        : [])
        if (file.endsWith('.conf') && !byName.has(file)) byName.set(file, path.join(place, file));
    }
  }
  return [...byName.keys()].sort().flatMap((file) => byName.get(file) ?? []);
}

export const findUnit = (name: string, folders: string[]): string | undefined =>
  [name, templateOf(name)]
    .flatMap((one) => folders.map((folder) => path.join(folder, one)))
    .find((file) => fs.existsSync(file));

export async function loadUnit(name: string, folders: string[]): Promise<Unit> {
  const file = findUnit(name, folders);
  if (!file) throw badInput(`there is no ${name} in ${folders[0]}`);
  const text = await readTextFile(file);
  if (!text) throw badInput(`${name} is masked`);
  const unit = new Unit(name, file);
  unit.add(text, file);
  for (const dropIn of dropIns(name, folders)) unit.add(await readTextFile(dropIn), dropIn);
  return unit;
}
