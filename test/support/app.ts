import fs from 'node:fs';
import { _electron } from 'playwright-core';
import { electronRuntime } from '../../scripts/electron-runtime.js';
import { start } from './processes.js';
import { refusingSchedulers } from './stand-ins.js';
import { until } from './until.js';

/** Unless it is to be a first start, the welcome has been seen. */
function prepare(box, firstStart) {
  if (firstStart || fs.existsSync(`${box.lullHome}/settings.json`)) return;
  fs.mkdirSync(box.lullHome, { recursive: true, mode: 0o700 });
  fs.writeFileSync(`${box.lullHome}/settings.json`, JSON.stringify({ welcomed: true }));
}

/** Starts the real app as a person would. The sandbox must have been made with the desktop's `env`. */
export async function startApp(box, { firstStart = false, args: extra = [] } = {}) {
  prepare(box, firstStart);
  const { binary, args } = await electronRuntime();
  const app = start(binary, [...args, ...extra], { env: box.env, cwd: box.home });
  box.onClose(() => app.stop());
  return app;
}

/** Waits until the app owns the store. Asking earlier would only borrow it. */
export async function appIsUp(box) {
  await until(() => fs.existsSync(`${box.lullHome}/lull.sock`), "the app's socket");
  await until(
    async () => (await box.client.api.call('status.get', {})).role === 'app',
    'the app to own the store',
  );
}

/** Starts the real app under Playwright. `app.window()` waits for its open window. */
export async function launchApp(box, { firstStart = false } = {}) {
  prepare(box, firstStart);
  const { binary, args } = await electronRuntime();
  const app = await _electron.launch({
    ...(box.launcherOf?.(binary, args) ?? { executablePath: binary, args }),
    env: refusingSchedulers(box.env),
    cwd: box.home,
    timeout: 90_000,
  });
  const child = app.process();
  const exited = new Promise((resolve) => child.on('exit', resolve));
  box.onClose(async () => {
    const timer = setTimeout(() => child.kill('SIGKILL'), 20_000);
    await app.close().catch(() => undefined);
    await exited;
    clearTimeout(timer);
  });
  await appIsUp(box);
  const evaluate = app.evaluate.bind(app);
  return Object.assign(app, {
    // V8's inspector loses the answer to a collection, unless a timer holds on to it until the microtasks run.
    evaluate: (body, argument) =>
      evaluate(
        new Function('...all', `return new Promise(setImmediate).then(() => (${body})(...all))`),
        argument,
      ),
    exited,
    window: () => until(() => app.windows().find((page) => !page.isClosed()), 'the window'),
  });
}
