// Imports point inwards: fails if a folder imports from one that it must not know.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const root = path.resolve(process.argv[2] ?? path.join(import.meta.dirname, '..'));

/** What each restricted folder may import, besides itself. The others may import any folder but `cli` and `desktop`. */
const ALLOWED = {
  engine: { folders: ['base'], packages: ['croner'] },
  store: { folders: ['base', 'engine', 'contract'] },
  jobs: { folders: ['base', 'engine'] },
  simulation: { folders: ['base', 'engine', 'store', 'jobs'] },
};
/** The window may use the types of anything, but the code only of these, which hold no scheduling rule. */
const WINDOW_CODE = /^main\/(base\/(units|errors|data)|contract\/live)\.js$/;

const folderOf = (file) => (file.startsWith('main/') ? file.split('/')[1] : file.split('/')[0]);

function* importsOf(file) {
  const text = fs.readFileSync(path.join(root, file), 'utf8');
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const typeOnly = source.statements.filter((node) => node.importClause?.isTypeOnly || node.isTypeOnly);
  for (const { fileName, pos } of ts.preProcessFile(text).importedFiles) {
    yield { name: fileName, isType: typeOnly.some((node) => node.pos <= pos && pos < node.end) };
  }
}

function faultOf(file, { name, isType }) {
  const from = folderOf(file);
  if (!name.startsWith('.')) {
    if (/^electron($|-store|\/)/.test(name))
      return from === 'desktop' ? null : 'only desktop/ may import Electron';
    if (from === 'renderer' && name.startsWith('node:')) return 'the window has no Node';
    return ALLOWED[from]?.packages?.includes(name) === false ? `${from}/ does no I/O of its own` : null;
  }
  const target = path.posix.join(path.posix.dirname(file), name);
  const to = folderOf(target);
  if (to === from) return null;
  if (from === 'renderer')
    return isType || WINDOW_CODE.test(target) ? null : 'the window gets its answers through the contract';
  const allowed = ALLOWED[from]?.folders.includes(to) ?? !['cli', 'desktop', 'renderer'].includes(to);
  return allowed ? null : `${from}/ must not know ${to}/`;
}

const files = ['main', 'renderer']
  .filter((top) => fs.existsSync(path.join(root, top)))
  .flatMap((top) =>
    fs
      .readdirSync(path.join(root, top), { recursive: true })
      .map((file) => `${top}/${file.replaceAll(path.sep, '/')}`),
  )
  .filter((file) => /\.tsx?$/.test(file));
const faults = files.flatMap((file) =>
  [...importsOf(file)].flatMap((one) =>
    faultOf(file, one) ? `${file} imports ${one.name}: ${faultOf(file, one)}` : [],
  ),
);
console.log(faults.length ? faults.join('\n') : `Imports point inwards in all ${files.length} files.`);
process.exitCode = faults.length ? 1 : 0;
