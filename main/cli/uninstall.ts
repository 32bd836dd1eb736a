import { LullError, badInput } from '../base/errors.js';
import { listed, plural } from '../base/units.js';
import { resolvePaths } from '../host/home.js';
import { removeAbandoned } from '../host/self-test/site.js';
import { currentPlatform } from '../platform/current.js';
import { removeCliShim } from '../wake/cli-shim.js';
import { confirm, isInteractive, say } from './ask.js';
import { api } from './context.js';
import { type JsonOption, respond } from './output.js';

/** A backup's password may exist nowhere else. */
async function insistOnConsent(names: string[], places: string[]): Promise<void> {
  const loss = [
    `This removes ${plural(names.length, 'secret')} for good: ${listed(names, 'and')}.`,
    ...(places.length
      ? [
          `Without its password, nothing can be restored from ${listed(places, 'or')}.`,
          'To try your own copy of it, run: lull snapshots --repository PLACE.',
        ]
      : []),
  ];
  if (!isInteractive()) throw badInput(`${loss.join(' ')} If you have a copy, or need none, add --force`);
  say(...loss);
  if (!(await confirm('Remove them?', false))) throw new LullError('failed', 'nothing was removed');
}

/** Removes all that Lull has put outside its own folder. */
export async function uninstallAll(options: JsonOption & { force?: boolean }): Promise<void> {
  const { home } = resolvePaths();
  const { names, passwords } = await api().call('secrets.list', {});
  if (names.length && !options.force)
    await insistOnConsent(names, [...new Set(passwords.flatMap(({ opens }) => opens))]);
  const status = await api().call('os.set', { wake: false, login: false });
  for (const name of names) await api().call('secrets.remove', { name, force: true });
  await removeAbandoned(home, currentPlatform);
  await (await currentPlatform.screen()).unregister?.();
  removeCliShim();
  respond(options, { ...status, secrets: names, home }, () => [
    `Lull's entries with the OS are gone${names.length ? `, and ${plural(names.length, 'secret')}` : ''}.`,
    `Its jobs, history and settings are still in ${home}. Quit Lull, and delete that folder to remove them too.`,
  ]);
}
