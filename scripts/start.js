// `npm start`: runs the app, or says what is missing and runs `lull serve`, so that jobs run either way.
import { spawn } from 'node:child_process';
import path from 'node:path';
import { appCommand } from './app-command.js';
import { ROOT } from './electron-runtime.js';

/** Without what npm has added: a job that runs npm would take this checkout for its own project. */
function ownEnvironment() {
  const isAdded = /^(npm_.*|INIT_CWD|ELECTRON_RUN_AS_NODE)$/;
  const withoutTools = (list) =>
    list
      .split(path.delimiter)
      .filter((folder) => !/(node_modules[\\/]\.bin|node-gyp-bin)$/.test(folder))
      .join(path.delimiter);
  return Object.fromEntries(
    Object.entries(process.env)
      .filter(([name]) => !isAdded.test(name))
      .map(([name, value]) => [name, /^path$/i.test(name) ? withoutTools(value) : value]),
  );
}

const [file, args] = await appCommand().then(
  ([binary, ...flags]) => [binary, [...flags, ...process.argv.slice(2)]],
  (error) => {
    console.error(`${error.message}.\nRunning "lull serve" instead: jobs run, without tray or window.`);
    return [process.execPath, [path.join(ROOT, 'dist', 'cli.cjs'), 'serve']];
  },
);
const child = spawn(file, args, { stdio: 'inherit', env: ownEnvironment() });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill('SIGTERM'));
child.on('exit', (code) => process.exit(code ?? 1));
