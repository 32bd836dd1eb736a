// An esbuild plugin. esbuild splits code by whole files, so whatever takes one name from the engine's front door would
// load all of the engine. This gives each importer a door of its own, with only the names that it asks for.
import fs from 'node:fs';
import path from 'node:path';

const ENGINE = path.join(import.meta.dirname, '..', 'main', 'engine');

/** These are part of an owner, which has the engine anyway. One chunk of it loads faster than thirty. */
const IN_OWNER = /main[\\/](api|checks|host|notify|store|views|wake)[\\/]/;

/** The values, and not the types, that a file takes from other files: each as `[name, file]`. */
const namesIn = (file) =>
  [...fs.readFileSync(file, 'utf8').matchAll(/^(?:import|export) \{([^}]*)\} from '([^']+)'/gm)].flatMap(
    ([, names, from]) => names.split(',').map((name) => [name.trim().split(' ')[0], from]),
  );

export const engineByName = {
  name: 'engine-by-name',
  setup(bundler) {
    const door = /\/engine\/index\.js$/;
    const files = new Map(namesIn(path.join(ENGINE, 'index.ts')).filter(([name]) => name && name !== 'type'));
    bundler.onResolve({ filter: door }, ({ importer }) =>
      IN_OWNER.test(importer)
        ? undefined
        : {
            path: path.relative(ENGINE, importer),
            namespace: 'engine-for',
          },
    );
    bundler.onLoad({ filter: /./, namespace: 'engine-for' }, (importer) => ({
      resolveDir: ENGINE,
      contents: namesIn(path.join(ENGINE, importer.path))
        .filter(([name, from]) => door.test(from) && files.has(name))
        .map(([name]) => `export { ${name} } from '${files.get(name)}';`)
        .join('\n'),
    }));
  },
};
