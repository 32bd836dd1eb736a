// The licences of all that ships with Lull, for the window's About page.
import fs from 'node:fs';
import path from 'node:path';

const manifestOf = (folder) => JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));

/** Where Node would find the package from `folder`; undefined for an optional one that is not installed. */
function locate(name, folder) {
  const candidate = path.join(folder, 'node_modules', name);
  if (fs.existsSync(candidate)) return candidate;
  return folder === path.dirname(folder) ? undefined : locate(name, path.dirname(folder));
}

/** The package that a file came in. Code that a package has copied into itself has no manifest, and counts as its. */
function packageOf(file) {
  const folder = /^\0?(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//.exec(file)?.[1];
  if (!folder) return undefined;
  return fs.existsSync(path.join(folder, 'package.json')) ? path.resolve(folder) : packageOf(folder);
}

function licenceOf(folder) {
  const { name, version, license, licenses } = manifestOf(folder);
  const files = fs
    .readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[sc]e|copying|notice)/i.test(entry.name));
  return {
    name,
    version,
    licence: license?.type ?? license ?? licenses?.[0]?.type ?? 'See its text',
    text: files.map((file) => fs.readFileSync(path.join(folder, file.name), 'utf8').trim()).join('\n\n'),
  };
}

/** `bundled` are the source files that went into dist/; `installed` the packages that ship beside it. */
export function licencesOf(bundled, installed) {
  const folders = new Set(installed.flatMap((name) => locate(name, process.cwd()) ?? []));
  for (const folder of folders) {
    for (const name of Object.keys(manifestOf(folder).dependencies ?? {}))
      folders.add(locate(name, folder) ?? folder);
  }
  for (const folder of bundled.map(packageOf)) if (folder) folders.add(folder);
  const all = [path.resolve('node_modules/electron'), ...folders].map(licenceOf);
  const distinct = new Map(all.map((licence) => [`${licence.name}@${licence.version}`, licence]));
  return [licenceOf('.'), ...[...distinct.values()].sort((a, b) => a.name.localeCompare(b.name))];
}
