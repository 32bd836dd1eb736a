// Fails if an import does not point to a lower floor, or if files import each other in a circle.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const root = path.resolve(process.argv[2] ?? path.join(import.meta.dirname, '..'));

/** The folders of main/, from the top. Each imports only from the floors below its own. */
const FLOORS = [
  ['cli', 'library', 'desktop'],
  ['host'],
  ['api', 'socket'],
  ['checks', 'alerts'],
  ['workers', 'triggers', 'links', 'signals', 'notify', 'wake', 'simulation'],
  ['secrets', 'outbox'],
  ['platform'],
  ['recipes', 'importers', 'views'],
  ['store', 'jobs', 'env-file'],
  ['words'],
  ['contract'],
  ['engine'],
  ['kinds'],
  ['catalog'],
  ['time'],
  ['base'],
];
/** A kind's folder has a part on each floor that it needs. The rest of it is on the floor `kinds`. */
const KIND_PARTS = {
  commands: 'cli',
  api: 'api',
  worker: 'workers',
  recipes: 'recipes',
  words: 'words',
  contract: 'contract',
};
/** The floors without I/O, and the packages that they may use. */
const PURE = {
  engine: [],
  kinds: [],
  catalog: ['zod', 'fastest-levenshtein'],
  time: ['croner', 'chrono-node/en'],
};
const BASE_WITH_IO = /^main\/base\/(paths|text-file)\.js$/;
/** The window may use the types of anything, but the code only of these, which hold no scheduling rule. */
const WINDOW_FLOORS = ['time', 'catalog', 'kinds', 'words'];
const WINDOW_FILES =
  /^main\/(base\/(units|errors|data)|contract\/(live|imports|actions|notices|queues))\.js$/;
/** Only these look into a kind's folder: the lists of kinds, and what runs a command or a request for Lull itself. */
const KNOWS_KINDS =
  /\/kinds(\.ts|\/.*)$|^main\/(recipes\/index\.ts|library\/|alerts\/|workers\/process\/check\.ts)/;
const INSIDE_KIND = /^(main|renderer)\/kinds\/[^/]+\//;
const CHOOSER = 'main/platform/current';
const SYSTEM = /^main\/platform\/(linux|darwin|windows)\//;

function folderOf(file) {
  const [top, folder, , part] = file.replace(/\.\w+$/, '').split('/');
  if (top !== 'main') return top;
  return (folder === 'kinds' && KIND_PARTS[part]) || folder;
}
const floorOf = (folder) => FLOORS.findIndex((floor) => floor.includes(folder));
const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');

function importsOf(file) {
  const text = read(file);
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const typeOnly = source.statements.filter((node) => node.importClause?.isTypeOnly || node.isTypeOnly);
  return ts.preProcessFile(text).importedFiles.map(({ fileName: name, pos }) => ({
    name,
    target: name.startsWith('.') ? path.posix.join(path.posix.dirname(file), name) : undefined,
    isType: typeOnly.some((node) => node.pos <= pos && pos < node.end),
  }));
}

function faultOf(file, { name, target, isType }) {
  const from = folderOf(file);
  if (/^electron($|-store|\/)/.test(name))
    return from === 'desktop' ? null : 'only desktop/ may import Electron';
  if (PURE[from] && (target ? BASE_WITH_IO.test(target) : !PURE[from].includes(name)))
    return `${from}/ does no I/O of its own`;
  if (!target) return from === 'renderer' && name.startsWith('node:') ? 'the window has no Node' : null;
  if (INSIDE_KIND.test(target) && !KNOWS_KINDS.test(file)) return 'a kind is reached through its list';
  const to = folderOf(target);
  if (to === from || target === 'package.json') return null;
  if (from === 'renderer')
    return isType || WINDOW_FLOORS.includes(to) || WINDOW_FILES.test(target)
      ? null
      : 'the window gets its answers through the contract';
  if (floorOf(to) <= floorOf(from)) return `${from}/ must not know ${to}/`;
  if (to === 'engine' && target !== 'main/engine/index.js')
    return 'the engine is reached through its index.ts';
  const choosesSystem =
    SYSTEM.test(target) || (target === `${CHOOSER}.js` && floorOf(from) > floorOf('host'));
  return choosesSystem ? `${from}/ is handed its platform` : null;
}

/** A key of a job such as `spec.backup`, or the question which kind it is. */
const NAMES_KIND =
  /\b(spec|work|job)\??\.(backup|copy|command|script|watch|http|download|upload|remind)\b|kindOf\(/;

function ownFaults(file) {
  const folder = folderOf(file);
  if (folder === 'engine' && NAMES_KIND.test(read(file))) return `${file}: the engine names no kind`;
  if (folder !== 'renderer' && floorOf(folder) < 0) return `${file}: ${folder} is on no floor`;
  const asks = /\b(process\.platform|os\.(platform|type)\()/.test(read(file)) && file !== `${CHOOSER}.ts`;
  return asks ? `${file}: only ${CHOOSER}.ts asks which system this is` : [];
}

function circlesOf(imports) {
  const [done, circles] = [new Set(), []];
  function visit(file, trail) {
    if (trail.includes(file))
      circles.push(`a circle: ${[...trail.slice(trail.indexOf(file)), file].join(' → ')}`);
    if (trail.includes(file) || done.has(file)) return;
    for (const { target } of imports.get(file)) {
      const next = ['.ts', '.tsx']
        .map((ending) => target?.replace(/\.js$/, ending))
        .find((one) => imports.has(one));
      if (next) visit(next, [...trail, file]);
    }
    done.add(file);
  }
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

const files = ['main', 'renderer']
  .filter((top) => fs.existsSync(path.join(root, top)))
  .flatMap((top) =>
    fs
      .readdirSync(path.join(root, top), { recursive: true })
      .map((file) => `${top}/${file.replaceAll(path.sep, '/')}`),
  )
  .filter((file) => /\.tsx?$/.test(file));
const imports = new Map(files.map((file) => [file, importsOf(file)]));
const faults = [
  ...files.flatMap(ownFaults),
  ...files.flatMap((file) =>
    imports
      .get(file)
      .flatMap((one) => (faultOf(file, one) ? `${file} imports ${one.name}: ${faultOf(file, one)}` : [])),
  ),
  ...circlesOf(imports),
];
console.log(faults.length ? faults.join('\n') : `Imports point down in all ${files.length} files.`);
process.exitCode = faults.length ? 1 : 0;
